"""The processors that machine code is made for: this one, and the portable one that is shipped."""

import functools
import os
import sys
from typing import NamedTuple

from llvmlite import binding as llvm

#: What x86-64-v3 has beyond the baseline, and a processor with AVX2 could lack.
_X86_V3 = frozenset({"avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "popcnt"})
#: With one of these, code for the processor itself is up to 1.5 times as fast as portable code.
_WIDER_VECTORS = frozenset({"avx512f", "sve"})


class Target(NamedTuple):
    """In LLVM's words."""

    processor: str
    features: str = ""


def system() -> tuple[str, str, int]:
    """All else that the code depends on: it reads NumPy's arrays, past Python's object header."""
    return _architecture(), sys.platform, object.__basicsize__


def checks_bounds() -> bool:
    return os.environ.get("NUMBA_BOUNDSCHECK", "0").strip() not in ("", "0")


def own() -> Target:
    """What Numba compiles for in this process."""
    processor, features = os.environ.get("NUMBA_CPU_NAME"), os.environ.get("NUMBA_CPU_FEATURES")
    if features is None:
        features = "" if processor == "generic" else _host().features
    return Target(processor or _host().processor, features)


def portable() -> Target | None:
    """AVX2 on x86 and the baseline on ARM. Nothing is shipped for other architectures."""
    architecture = _architecture()
    if architecture == "x86_64":
        return Target("x86-64-v3")
    return Target("generic") if architecture in ("aarch64", "arm64") else None


def usable() -> list[Target]:
    """Those whose code runs here, the fastest first."""
    common = portable()
    if common is None or (_architecture() == "x86_64" and not _X86_V3.issubset(_host_features())):
        return [own()]
    return [own(), common]


def is_outclassed(target: Target) -> bool:
    """Whether code for this processor itself would be markedly faster."""
    return target != own() and not _WIDER_VECTORS.isdisjoint(_host_features())


def _architecture() -> str:
    return str(llvm.get_process_triple()).partition("-")[0]


def _host_features() -> set[str]:
    return {each[1:] for each in _host().features.split(",") if each.startswith("+")}


@functools.cache
def _host() -> Target:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return Target(llvm.get_host_cpu_name(), features)
