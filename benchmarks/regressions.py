"""The jobs of `peers`, `defaults` and `hard_graphs`, on this checkout and on the released commit.

Each side has one process, and they take turns. The exit status is 1 if a job is too slow.
"""

import argparse
import multiprocessing
import os
import re
import tempfile
from pathlib import Path
from typing import Any

from benchmarks import defaults, hard_graphs, harness, networks, peers
from benchmarks.harness import Job, duration, print_header, print_row, require
from benchmarks.released import COMMIT, ROOT, import_paths, use_released

#: A job may take this many times as long as at the released commit.
ALLOWED = 1.15
#: A job is repeated until the two sides together have spent this long on it, or
_ENOUGH_SECONDS = 0.6
#: ... this long, while it seems too slow: one slow spell of the machine can cause that.
_DOUBTED_SECONDS = 5
#: The fewest rounds on which a job is called too slow, and the most that any has.
_DOUBTED_ROUNDS, _MOST_ROUNDS = 3, 50


class Side:
    """A process that holds one job at a time."""

    def __init__(self, released: bool, elsewhere: str) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        context.Process(target=_serve, args=(theirs, released, elsewhere), daemon=True).start()
        theirs.close()
        require((COMMIT in self.pipe.recv()) == released, "the commit that is timed")

    def run(self) -> tuple[float, Any]:
        """The time and answer of a run that compiled nothing."""
        while True:
            before = _stored_kernels()
            self.pipe.send(None)
            outcome: tuple[float, Any] = self.pipe.recv()
            if _stored_kernels() == before:
                return outcome


def _serve(pipe: Any, released: bool, elsewhere: str) -> None:
    """Take a job's setup and prepare it, or take None and run the job once."""
    if released:
        use_released()
    os.chdir(elsewhere)  # From the root, the processes that a job starts would import the checkout.
    import extdiam_igraph as xd

    # Until a process has loaded kernels, `auto` leaves short jobs to igraph.
    for weights in None, [2] * 5000:
        xd.analyze(networks.social(1000, 5000)[1], weights=weights, engine="compiled")
    pipe.send(xd.__file__)
    while True:
        setup = pipe.recv()
        if setup is not None:
            call = setup()
            pipe.send("ready")
        else:
            pipe.send(harness.best_time(call, repeats=1))


def _stored_kernels() -> set[Path]:
    return set(Path(os.environ["NUMBA_CACHE_DIR"]).rglob("*"))


def best_times(name: str, job: Job, sides: list[Side], least_rounds: int) -> list[float]:
    for side in sides:
        side.pipe.send(job.setup)
    for side in sides:
        side.pipe.recv()
    best, spent = [float("inf")] * len(sides), 0.0
    for rounds in range(1, max(least_rounds, _MOST_ROUNDS) + 1):
        for position, side in enumerate(sides):
            seconds, answer = side.run()
            require(job.is_right(answer), name)
            best[position] = min(best[position], seconds)
            spent += seconds
        if best[0] > ALLOWED * best[1]:
            settled = rounds >= _DOUBTED_ROUNDS and spent >= _DOUBTED_SECONDS
        else:
            settled = spent >= _ENOUGH_SECONDS
        if settled and rounds >= least_rounds:
            break
    return best


def main() -> None:
    jobs = peers.jobs() | defaults.jobs() | hard_graphs.jobs()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help="regular expressions for the jobs' names")
    parser.add_argument("--skip", help="a regular expression for the jobs to leave out")
    parser.add_argument("--rounds", type=int, default=1, help="the fewest runs of a long job")
    parser.add_argument("--list", action="store_true", help="only name the jobs")
    given = parser.parse_args()
    names = [name for name in jobs if re.search("|".join(given.rows), name)]
    names = [name for name in names if not (given.skip and re.search(given.skip, name))]
    if given.list or not names:
        raise SystemExit("\n".join(names) or "No job has such a name. See --list.")

    os.environ["NUMBA_CACHE_DIR"] = str(ROOT / "build" / "kernels")
    defaults.compile_bytecode(ROOT / "extdiam_igraph", ROOT / "connectors", *import_paths())
    print_header(f"Beside {COMMIT}", ["job", "time", COMMIT, f"time / {COMMIT}", ""])
    ratios = {}
    with tempfile.TemporaryDirectory() as elsewhere:
        sides = [Side(released, elsewhere) for released in (False, True)]
        for name in names:
            now, then = best_times(name, jobs[name](), sides, given.rounds)
            ratios[name] = now / then
            verdict = "too slow" if ratios[name] > ALLOWED else ""
            print_row(name, duration(now), duration(then), f"{ratios[name]:.2f}", verdict)
    print_row("geometric mean", "", "", f"{harness.geometric_mean(ratios.values()):.2f}", "")
    if slow := [name for name in names if ratios[name] > ALLOWED]:
        raise SystemExit(f"Over {ALLOWED - 1:.0%} slower: {'; '.join(slow)}")


if __name__ == "__main__":
    main()
