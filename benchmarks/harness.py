"""Time one contestant in a process of its own, under a cap, and print tables."""

import math
import multiprocessing
import re
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow.parquet as pq

from benchmarks.classes import Graph
from benchmarks.released import use_released

#: Real graphs and their answers, which are other people's data and so live beside the checkout.
REAL_GRAPHS = Path(__file__).resolve().parents[2] / "shared" / "graphs"
#: A quick job is repeated, at most this often and for about this long, and its best time counts.
_REPEATS, _REPEAT_SECONDS = 7, 2.0

#: Builds what a contestant needs, untimed, and returns the job to time.
Setup = Callable[..., Callable[[], Any]]


class Job(NamedTuple):
    #: A `Setup` with its arguments bound. It runs in another process, so it must pickle.
    setup: Setup
    is_right: Callable[[Any], Any]


#: Jobs by name. Each is made only if it is to run, since that may read or generate a graph.
Jobs = dict[str, Callable[[], Job]]


class SelfTimed(NamedTuple):
    """What a job returns if only part of its time counts."""

    seconds: float
    answer: Any


@dataclass(frozen=True)
class Timing:
    seconds: float
    #: The job hit the cap, so `seconds` is a lower bound and there is no answer.
    capped: bool = False
    answer: Any = None
    peak_bytes: int = 0

    def __str__(self) -> str:
        return f"{'> ' if self.capped else ''}{duration(self.seconds)}"

    @property
    def memory(self) -> str:
        return f"{self.peak_bytes / 1e6:,.0f} MB"


def measure(setup: Setup, *arguments: Any, cap: float, released: bool = False) -> Timing:
    """The best time of the job that `setup(*arguments)` returns, and its process's peak memory."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    child = context.Process(target=_contestant, args=(theirs, setup, arguments, released))
    child.start()
    theirs.close()
    try:
        ours.recv()
        if not ours.poll(cap):
            return Timing(cap, capped=True, peak_bytes=peak_bytes(child.pid))
        ours.recv()
        timing: Timing = ours.recv()
        return timing
    finally:
        child.kill()
        child.join()


def measure_checked(name: str, job: Job, *, cap: float, released: bool = False) -> Timing:
    timing = measure(job.setup, cap=cap, released=released)
    require(timing.capped or job.is_right(timing.answer), name)
    return timing


def _contestant(pipe: Any, setup: Setup, arguments: tuple[Any, ...], released: bool) -> None:
    if released:
        use_released()
    job = setup(*arguments)
    pipe.send("ready")
    first, answer = best_time(job, repeats=1)
    pipe.send("finished once")
    best = first if first > 5 * _REPEAT_SECONDS else min(first, best_time(job)[0])
    pipe.send(Timing(best, answer=answer, peak_bytes=peak_bytes("self")))


def best_time(job: Callable[[], Any], repeats: int = _REPEATS) -> tuple[float, Any]:
    times: list[float] = []
    while len(times) < repeats and sum(times) < _REPEAT_SECONDS:
        started = time.perf_counter()
        answer = job()
        seconds = time.perf_counter() - started
        if isinstance(answer, SelfTimed):
            seconds, answer = answer
        times.append(seconds)
    return min(times), answer


def peak_bytes(process: object) -> int:
    """Linux's high-water mark of resident memory; 0 elsewhere."""
    status = Path(f"/proc/{process}/status")
    found = status.exists() and re.search(r"VmHWM:\s*(\d+)", status.read_text())
    return int(found[1]) * 1024 if found else 0


def real_graph(name: str) -> tuple[Graph, Any, dict[str, Any]]:
    """A real graph numbered by rising id, its weights if any, and its columns of answers."""
    table = pq.read_table(REAL_GRAPHS / f"{name}.parquet")
    answers = pq.read_table(REAL_GRAPHS / "answers" / f"{name}.parquet").sort_by("id")
    ids = answers["id"].to_numpy()
    edges = np.column_stack([np.searchsorted(ids, table[end]) for end in ("source", "target")])
    weights = table["weight"].to_numpy() if "weight" in table.column_names else None
    return (ids.size, edges), weights, {c: answers[c].to_numpy() for c in answers.column_names}


def to_igraph(graph: Graph, directed: bool = False) -> Any:
    import igraph

    return igraph.Graph(graph[0], zip(*graph[1].T.tolist(), strict=True), directed=directed)


def igraph_sampled(g: Any, seconds: float = 3, **options: Any) -> tuple[float, Any, Any]:
    """igraph's time for one search from every vertex, projected from a sample.

    Also the sampled vertices and their eccentricities, which check other answers.
    """
    order = np.random.default_rng(0).permutation(g.vcount())
    count, spent = 4, 0.0
    while spent < seconds / 2 and count < 2 * g.vcount():
        sample = order[:count]
        spent, values = best_time(lambda s=sample: g.eccentricity(s.tolist(), **options), 1)
        count *= 2
    return spent * g.vcount() / sample.size, sample, np.array(values)


def require(condition: object, what: str) -> None:
    if not condition:
        raise SystemExit(f"Wrong answer: {what}")


def duration(seconds: float) -> str:
    if seconds < 1:
        return f"{seconds * 1e3:.3g} ms"
    return f"{seconds:.3g} s" if seconds < 100 else f"{seconds:,.0f} s"


def times(ratio: float, at_least: bool = False) -> str:
    return f"{'> ' if at_least else ''}{ratio:,.{1 if ratio < 100 else 0}f}x"


def geometric_mean(ratios: Iterable[float]) -> float:
    return math.exp(np.mean([math.log(ratio) for ratio in ratios]))


def print_header(title: str, columns: Sequence[str]) -> None:
    print(f"\n### {title}\n")
    print_row(*columns)
    print_row(*["---"] * len(columns))


def print_row(*cells: object) -> None:
    text = (f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells)
    print("|", " | ".join(text), "|", flush=True)
