"""Packages from Debian, PyPI and Maven, unpacked into a folder. Nothing is installed."""

import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path


def run(*command, **options):
    """The output of a command, which is shown only if it fails."""
    words = [str(word) for word in command]
    if not shutil.which(words[0]):
        raise RuntimeError(f"This platform needs {words[0]}, which is not installed.")
    done = subprocess.run(words, input="", capture_output=True, text=True, **options)
    if done.returncode:
        raise RuntimeError(f"{' '.join(words)} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return done.stdout


def once(folder, fill, *arguments):
    """`folder`, as `fill(folder, *arguments)` leaves it. It is filled again if those change."""
    stamp, wanted = folder / ".filled", repr(arguments)
    if not (stamp.exists() and stamp.read_text() == wanted):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        fill(folder, *arguments)
        stamp.write_text(wanted)
    return folder


def unpack_debian(root, packages, architecture=None):
    """The packages and what they need: all of it, or for this architecture what is not here."""
    with tempfile.TemporaryDirectory() as scratch:
        for name in "lists", "archives":
            Path(scratch, name, "partial").mkdir(parents=True)
        settings = [f"Dir::State::Lists={scratch}/lists", f"Dir::Cache={scratch}"]
        settings.append("Debug::NoLocking=true")
        if architecture:
            settings += [f"APT::Architecture={architecture}", f"APT::Architectures={architecture}"]
            settings.append(f"Dir::State::status={os.devnull}")
        apt = ["apt-get", "--yes", *(f"--option={each}" for each in settings)]
        # A list that fails may not be needed. If it is, the next step says what is missing.
        subprocess.run([*apt, "update"], capture_output=True, check=False)
        run(*apt, "install", "--download-only", "--no-install-recommends", *packages)
        for archive in Path(scratch, "archives").glob("*.deb"):
            run("dpkg", "--extract", archive, root)


def install_wheels(site, requirements, python_version, platforms=()):
    """For another Python, and with `platforms` for another system."""
    target = [f"--python-version={python_version}", *(f"--platform={tag}" for tag in platforms)]
    pip = [sys.executable, "-m", "pip", "install", "--no-compile", "--only-binary=:all:"]
    run(*pip, f"--target={site}", *target, *requirements)


def unpack_jar(folder, artifact):
    run("mvn", "-B", "dependency:copy", f"-Dartifact={artifact}", "-DoutputDirectory=.", cwd=folder)
    (jar,) = folder.glob("*.jar")
    with zipfile.ZipFile(jar) as archive:
        archive.extractall(folder)
    jar.unlink()
