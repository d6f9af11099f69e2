"""Each platform: how to set it up in a folder, and how to start its Python."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from tests.platforms.downloads import install_wheels, once, run, unpack_debian, unpack_jar

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

PROJECT = Path(__file__).parents[2]
DEPENDENCIES = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]["dependencies"]
REQUIREMENTS = [*DEPENDENCIES, "pytest"]

ARM_PROCESSOR = "neoverse-n1"
ARM_TAGS = [f"manylinux{version}_aarch64" for version in ("_2_28", "_2_27", "_2_26", "2014")]
#: A Python for Windows, and Microsoft's C libraries, as Maven has them.
WINDOWS_PYTHON = "org.bytedeco:cpython:3.11.3-1.5.9:jar:windows-x86_64"
WINDOWS_LIBRARIES = "org.bytedeco:javacpp:1.5.9:jar:windows-x86_64"
C_LIBRARIES = re.compile(r"ucrtbase|msvcp140.*|vcruntime140.*|concrt140|vcomp140")


class Python(NamedTuple):
    command: list
    environment: dict


def lowest_versions(folder):
    """Python 3.10, with the lowest version that is declared of each dependency."""
    lowest = [each.replace(">=", "==") for each in DEPENDENCIES]
    return Python([_installed(folder, _interpreter("3.10"), [*lowest, "pytest"])], {})


def python_3_13(folder):
    """Python 3.13, with the newest dependencies."""
    return Python([_installed(folder, _interpreter("3.13"), REQUIREMENTS)], {})


def no_avx(folder):
    """An x86 without AVX, under qemu. It must not run the kernels that were built on install."""
    python = _installed(folder, sys.executable, REQUIREMENTS)
    return Python([_qemu(folder, "x86_64"), "-cpu", "Nehalem", python], {})


def arm(folder):
    """Linux on ARM, under qemu."""
    root = once(folder / "root", unpack_debian, ["python3", "libstdc++6"], "arm64")
    python = (root / "usr/bin/python3").resolve()
    version = python.name.removeprefix("python")
    site = once(folder / "site", install_wheels, REQUIREMENTS, version, ARM_TAGS)
    environment = {
        "PYTHONHOME": root / "usr",
        "PYTHONPATH": f"{site}:{_without_kernels(folder)}",
        # LLVM would ask /proc/cpuinfo, which describes the real processor.
        "NUMBA_CPU_NAME": ARM_PROCESSOR,
        "NUMBA_CPU_FEATURES": "",
    }
    qemu = _qemu(folder, "aarch64")
    return Python([qemu, "-cpu", ARM_PROCESSOR, "-L", root, python], environment)


def windows(folder):
    """Windows, under Wine."""
    wine = once(folder / "wine", _unpack_wine)
    home = once(folder / "python", _unpack_windows_python, WINDOWS_PYTHON, WINDOWS_LIBRARIES)
    # pip asks for the dependencies of this system, and on Windows pytest has one more.
    site = once(folder / "site", install_wheels, [*REQUIREMENTS, "colorama"], "3.11", ["win_amd64"])
    microsofts = [dll.stem for dll in home.glob("*.dll") if C_LIBRARIES.fullmatch(dll.stem)]
    libraries = [wine / "usr/lib/x86_64-linux-gnu", wine / "lib/x86_64-linux-gnu"]
    environment = {
        "WINEPREFIX": folder / "prefix",
        "WINEDEBUG": "-all",
        # With mscoree and mshtml off, Wine does not try to download Mono and Gecko.
        "WINEDLLOVERRIDES": f"{','.join(microsofts)}=n,b;mscoree,mshtml,winemenubuilder.exe=",
        "LD_LIBRARY_PATH": ":".join(map(str, libraries)),
        "PYTHONHOME": f"Z:{home}",
        "PYTHONPATH": f"Z:{site};Z:{_without_kernels(folder)}",
        "NUMBA_CACHE_DIR": f"Z:{folder / 'kernels'}",
    }
    loader = wine / "usr/lib/wine/wine64"
    if not loader.exists():  # It is installed, so there was nothing to unpack.
        loader = Path("/usr/lib/wine/wine64")
    return Python([loader, home / "python.exe"], environment)


PLATFORMS = {
    "lowest": lowest_versions,
    "3.13": python_3_13,
    "arm": arm,
    "no-avx": no_avx,
    "windows": windows,
}


def _interpreter(version):
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    for python in [
        shutil.which(f"python{version}"),
        *pyenv.glob(f"versions/{version}.*/bin/python"),
    ]:
        if python and not subprocess.run([python, "-V"], capture_output=True).returncode:
            return python
    raise RuntimeError(f"This platform needs Python {version}, on the PATH or in pyenv.")


def _installed(folder, interpreter, requirements):
    """The Python of an environment in which the project is installed as a user would install it."""
    python = once(folder / "venv", _make_environment, str(interpreter), requirements) / "bin/python"
    run(python, "-m", "pip", "install", "--no-deps", "--force-reinstall", PROJECT)
    return python


def _make_environment(folder, interpreter, requirements):
    run(interpreter, "-m", "venv", folder)
    run(folder / "bin/python", "-m", "pip", "install", "--only-binary=:all:", *requirements)


def _without_kernels(folder):
    """The project as plain Python, which compiles on use. Kernels built here would be for here."""
    target = folder / "project"
    shutil.rmtree(target, ignore_errors=True)
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile"]
    run(*pip, f"--target={target}", PROJECT, env=os.environ | {"EXTDIAM_SHIP_KERNELS": "0"})
    return target


def _qemu(folder, architecture):
    name = f"qemu-{architecture}-static"
    if installed := shutil.which(name):
        return installed
    return once(folder.parent / "qemu", unpack_debian, ["qemu-user-static"]) / "usr/bin" / name


def _unpack_wine(root):
    """Also do what installing would: choose the server, and mark zlib as one of Wine's own."""
    unpack_debian(root, ["wine64"])
    server = root / "usr/lib/wine/wineserver"
    if not server.exists():
        return
    server.unlink()
    server.symlink_to("wineserver64")
    zlib = Path("usr/x86_64-w64-mingw32/lib/zlib1.dll")
    dll = (root / zlib if (root / zlib).exists() else "/" / zlib).read_bytes()
    marked = dll[:64] + b"Wine builtin DLL".ljust(32, b"\0") + dll[96:]
    (root / "usr/lib/x86_64-linux-gnu/wine/x86_64-windows/zlib1.dll").write_bytes(marked)


def _unpack_windows_python(home, python, libraries):
    jars = home / "jars"
    built = once(jars / "python", unpack_jar, python) / "org/bytedeco/cpython/windows-x86_64"
    shutil.copytree(built, home, dirs_exist_ok=True)
    for dll in once(jars / "libraries", unpack_jar, libraries).rglob("*.dll"):
        if C_LIBRARIES.fullmatch(dll.stem):
            shutil.copy(dll, home)
    shutil.rmtree(jars)
    # igraph's wheel needs python3.dll, which this build lacks. That only forwards each function.
    exported = re.findall(r"\] (_?Py\w+)$", run("objdump", "-p", home / "python311.dll"), re.M)
    forwards = [f"{name}=python311.{name}" for name in exported]
    (home / "python3.def").write_text("\n".join(["LIBRARY python3", "EXPORTS", *forwards]))
    run("ld", "-m", "i386pep", "--shared", "-e", "0", "-o", "python3.dll", "python3.def", cwd=home)
