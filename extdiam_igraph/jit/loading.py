"""Find a kernel's machine code for some types of arguments, or else compile it."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, TypeAlias

from extdiam_igraph.errors import warn
from extdiam_igraph.jit import store
from extdiam_igraph.jit.signatures import Signature, digest, field_names, fingerprint, spelled

if TYPE_CHECKING:
    from extdiam_igraph.jit.targets import Target

#: Machine code for one signature. It takes the arguments as they were given, and flattened.
Version: TypeAlias = Callable[[tuple[Any, ...], list[Any]], Any]

#: Raise this whenever `compiler` changes the code that it gives for the same kernel.
_CONVENTION = 2
#: Once portable code has run for this long, a third of that would have paid for a compile.
_SECONDS_TO_REPAY = 10.0

#: Whether a compile is announced on a terminal.
announce_compiles = True
#: Called before each compile, which it can prevent by raising.
before_compile: ContextVar[Callable[[], None]] = ContextVar("before compile", default=lambda: None)

#: Held around every import and use of Numba and llvmlite. A fork waits for it: the child would
#: otherwise inherit their own locks, taken by a thread that it does not have.
_lock = threading.RLock()
if hasattr(os, "register_at_fork"):
    # A compile takes the lock of `logging`, which a fork takes too. Later handlers run first.
    import logging  # noqa: F401

    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )
_has_loaded = False
#: How many kernels this process has compiled.
compiles = 0


def is_linked() -> bool:
    """Whether this process has paid for its first kernel."""
    return _has_loaded


def has_kernels() -> bool:
    """Whether any are loaded, shipped or stored. A given one may still need a compile."""
    return _has_loaded or store.holds()


def is_disabled() -> bool:
    """Whether Numba has been told to compile nothing."""
    if getattr(sys.modules.get("numba.core.config"), "DISABLE_JIT", False):
        return True
    return os.environ.get("NUMBA_DISABLE_JIT", "0").strip() not in ("", "0")


class MachineCode:
    """The versions of one kernel that this process has loaded."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.versions: dict[Signature, Version] = {}
        self._not_stored: set[Signature] = set()
        self._prefix: str | None = None

    def name(self, signature: Signature, target: Target) -> str:
        """It differs whenever the code would, but is the same for all releases of Numba."""
        from extdiam_igraph.jit import targets

        machine = *targets.system(), *target, targets.checks_bounds()
        variant = _CONVENTION, machine, spelled(signature), field_names(signature)
        return self._name_prefix() + digest(repr(variant).encode())

    def load_stored(self, signature: Signature) -> bool:
        """Load this version if that needs no compile, and tell whether it is loaded."""
        if signature not in self.versions and signature not in self._not_stored:
            with _lock:
                if not (store.holds(self._name_prefix()) and self._link_stored(signature)):
                    self._not_stored.add(signature)
        return signature in self.versions

    def load(self, signature: Signature) -> Version:
        with _lock:
            if signature not in self.versions and not self._link_stored(signature):
                before_compile.get()()
                if announce_compiles:
                    _announce()
                self._compile(signature)
        return self.versions[signature]

    def _name_prefix(self) -> str:
        if self._prefix is None:
            self._prefix = f"{self.function.__name__}-{fingerprint(self.function)}-"
        return self._prefix

    def _link_stored(self, signature: Signature) -> bool:
        from extdiam_igraph.jit import linker, targets

        for target in targets.usable():
            if code := store.read(self.name(signature, target)):
                version = linker.link(code, signature)
                if targets.is_outclassed(target):
                    version = self._until_repaid(version, signature)
                self._keep(signature, version)
                return True
        return False

    def _compile(self, signature: Signature) -> None:
        from extdiam_igraph.jit import compiler, linker, targets

        global compiles
        compiles += 1
        name = self.name(signature, targets.own())
        try:
            code = compiler.machine_code(self.function, signature, name)
        except compiler.NotStorable as error:
            warn(f"The kernel {self.function.__name__} is compiled in each process: {error}.")
            self._keep(signature, compiler.through_numba(self.function))
            return
        if compiler.has_usual_settings() and (folder := store.own_folder()):
            with suppress(OSError):
                store.write_to(folder, name, code)
            if store.seconds_lost():
                store.set_seconds_lost(0)
        self._keep(signature, linker.link(code, signature))

    def _keep(self, signature: Signature, version: Version) -> None:
        global _has_loaded
        self.versions[signature], _has_loaded = version, True

    def _until_repaid(self, portable: Version, signature: Signature) -> Version:
        """Time `portable`, and have it replaced by code for this processor once that would pay."""
        seconds, unclaimed = 0.0, threading.Lock()

        def replace() -> None:
            with _lock:
                self._compile(signature)

        def timed(arguments: tuple[Any, ...], flat: list[Any]) -> Any:
            nonlocal seconds
            started = time.perf_counter()
            result = portable(arguments, flat)
            seconds += time.perf_counter() - started
            if seconds >= _SECONDS_TO_REPAY and unclaimed.acquire(blocking=False):
                # The job goes on meanwhile. No daemon: LLVM can crash if Python ends beneath it.
                threading.Thread(target=replace, name="compile", daemon=False).start()
            return result

        return timed


def _announce() -> None:
    """Say once, on a terminal, that the wait is a compile."""
    global announce_compiles
    announce_compiles = False
    if sys.stderr is not None and sys.stderr.isatty():
        print("Compiling kernels; later runs reuse them.", file=sys.stderr)
