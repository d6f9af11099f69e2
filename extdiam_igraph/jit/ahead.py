"""Compile the listed kernels ahead of their use, on all cores.

`python -m extdiam_igraph.jit.ahead FOLDER` makes the ones that are shipped, for the build.
"""

import gc
import multiprocessing
import os
import signal
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor, as_completed
from typing import NamedTuple

from extdiam_igraph.jit import store, targets, variants
from extdiam_igraph.jit.targets import Target
from extdiam_igraph.runtime.progress import report_step
from extdiam_igraph.runtime.threads import usable_cores

#: Numba's settings that change the code and that its name does not hold. The workers drop them.
_UNUSUAL_SETTINGS = ("DISABLE_JIT", "OPT", "LOOP_VECTORIZE", "ENABLE_AVX", "DEBUGINFO")


class CompileReport(NamedTuple):
    compiled: int
    #: Those that the folder had already.
    found: int
    #: A message for each that could not be compiled.
    failures: list[str]


def compile_into(folder: str, lines: list[str], target: Target) -> CompileReport:
    """Store the variants that `lines` name. One that fails does not stop the others."""
    failures = []
    # The kernels of one module share helpers, which a process compiles once.
    by_module: dict[str, list[str]] = defaultdict(list)
    for line in lines:
        try:
            kernel, signature = variants.parse(line)
        except (ImportError, AttributeError) as error:
            failures.append(_failure(line, error))
            continue
        if store.read_from(folder, kernel.name(signature, target)) is None:
            by_module[kernel.function.__module__].append(line)
    tasks = sorted(by_module.values(), key=lambda task: sum(map(len, task)), reverse=True)
    wanted = sum(map(len, tasks))
    found = len(lines) - wanted - len(failures)
    failures += _on_all_cores(folder, tasks, target) if tasks else []
    return CompileReport(len(lines) - found - len(failures), found, failures)


def _on_all_cores(folder: str, tasks: list[list[str]], target: Target) -> list[str]:
    """Numba holds the GIL and reads its target once, so each worker is a new process."""
    spawn, others = multiprocessing.get_context("spawn"), set(multiprocessing.active_children())
    failures: list[str] = []
    with ProcessPoolExecutor(
        min(usable_cores(), len(tasks)), spawn, _start_worker, (target,)
    ) as pool:
        try:
            futures = [pool.submit(_compile_each, folder, task) for task in tasks]
            for done, future in enumerate(as_completed(futures), 1):
                failures += future.result()
                report_step("kernels", done, len(tasks))
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise
    return failures


def _start_worker(target: Target) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C for all.
    gc.disable()  # Numba keeps most of what it makes, so collections find little.
    os.environ.update(NUMBA_CPU_NAME=target.processor, NUMBA_CPU_FEATURES=target.features)
    for name in _UNUSUAL_SETTINGS:
        os.environ.pop(f"NUMBA_{name}", None)


def _compile_each(folder: str, lines: list[str]) -> list[str]:
    from extdiam_igraph.jit import compiler

    if not compiler.has_usual_settings():
        return [_failure(line, "Numba's settings file changes the code") for line in lines]
    compiler.emit_only_entries()
    failures = []
    for line in lines:
        kernel, signature = variants.parse(line)
        name = kernel.name(signature, targets.own())
        try:
            code = compiler.machine_code(kernel.function, signature, name)
        except Exception as error:
            failures.append(_failure(line, error))
        else:
            store.write_to(folder, name, code)
    return failures


def _failure(line: str, cause: object) -> str:
    return f"{line.partition('(')[0]}: {' '.join(str(cause).split())[:200]}"


def _ship(folder: str) -> None:
    target = targets.portable()
    if target is None:
        raise SystemExit("No kernels are shipped for this architecture.")
    for failure in compile_into(folder, variants.listed(only_shipped=True), target).failures:
        print(f"Not shipped: {failure}", file=sys.stderr)


if __name__ == "__main__":
    _ship(sys.argv[1])
