"""Random calls on mid-sized graphs, against one SciPy search from every vertex.

    python -m tests.support.differential [--seed S] [--first I] [--graphs N] [--largest VERTICES]

Graph I of a seed is always the same, so a failure can be replayed alone. Most of the calls first
change prices and thresholds. That may change the time and never the answer, and it takes a small
graph down the branches that large ones take. The last lines count how often each rule had effect.
"""

import argparse
import itertools
import warnings
from collections import Counter
from contextlib import ExitStack, contextmanager
from unittest import mock

import igraph
import numpy as np
from scipy.sparse import csgraph, csr_matrix

import extdiam_igraph as xd
from extdiam_igraph.engines.compiled.shrinking import long_edges
from extdiam_igraph.engines.compiled.shrinking.folded_searcher import FoldedSearcher
from extdiam_igraph.engines.compiled.topological import TopologicalSweeper
from extdiam_igraph.engines.compiled.weights import all_pairs
from extdiam_igraph.measures.registry import measure
from extdiam_igraph.methods import direct_edges
from extdiam_igraph.methods.bounding.candidates import Candidates
from extdiam_igraph.methods.bounding.crossing import Crossing
from extdiam_igraph.methods.paper import chordal, reduction
from extdiam_igraph.methods.sums import acyclic, passes
from extdiam_igraph.run.settings import Settings
from extdiam_igraph.runtime.threads import OutOfTime
from tests.support.families import FAMILIES, ONE_WAY, WEIGHTS, one_of, stack

#: Float results keep 11 digits, and tie within 1e-9.
_CLOSE, _TIE = 1e-10, 1e-9
#: The calls on each graph, and how many of them, the last, are for sums of distances.
_CALLS, _SUM_CALLS = 12, 2

_SCHEDULE, _REGIONS = "methods.bounding.schedule", "methods.bounding.regions"
_EAGER_REGIONS = {
    f"{_SCHEDULE}.Bounding._regions_are_due": lambda *_: True,
    f"{_REGIONS}._OVERLAP": 0.001,
}
#: Settings that go together, by their names under `extdiam_igraph`.
_BIASES = [
    {"runtime.threads.HANDOFF_SECONDS": 0},
    {"engines.costs.QUOTIENT_ARC": 0, "methods.auto._SHARE": 5, "methods.auto._LEAST_GAIN": 0},
    {f"{_SCHEDULE}._FINISH_SHARE": 0, f"{_SCHEDULE}._SINGLES_HANDICAP": 0.05},
    {"engines.costs.DOMINATION_SEARCHES": 0},
    {"methods.bounding.candidates.Candidates.pairs_seconds": 1e-7},
    {"methods.bounding.landmarks._MEMORY_SHARE": 0},
    {"methods.bounding.moves._SMALL_WORLD": 0},
    *[_EAGER_REGIONS] * 2,
    {f"{_REGIONS}._MEMORY_SHARE": 1.15e-4},
    {"engines.compiled.nearby._MEMORY_SHARE": 0.0017},
    {"methods.directed.bounds._LARGE_SHARE": 1 / 400},
    {"methods.directed.bounds._LARGE_SHARE": 1},
    *[{"methods.directed.forward.ForwardSearches._sorting_may_pay": lambda _: True}] * 2,
    {"methods.components._BULK_SECONDS": 0, "methods.components._CHUNK_VERTICES": 300},
]

_SHRINKING = "engines.compiled.shrinking"
#: The ways of the weighted engine, for any measure.
_WEIGHTED_BIASES = [
    {
        f"{_SHRINKING}.shrunk.FEWEST_STEPS": 0,
        f"{_SHRINKING}.shrunk._LOW_DEGREE_SHARE": 0,
        f"{_SHRINKING}.shrunk._WORTH_KEEPING": 2,
        f"{_SHRINKING}.long_edges._FEWEST_ARCS": 1,
        f"{_SHRINKING}.long_edges._LEAST_LONG": 0,
        f"{_SHRINKING}.long_edges._LEAST_DROPPED": 0,
        "engines.costs.SHRINKING_SEARCHES": searches,
        "engines.costs.DENSE_SHRINKING_SEARCHES": 0,
    }
    for searches in (0, 0, 1)
]
_WEIGHTED_BIASES += [{"engines.costs.all_pairs": lambda n, symmetric: 0 if n < 500 else 1}, {}, {}]

#: Sums go by separators wherever they can, in small pieces that several threads share.
EAGER_SEPARATORS = {
    "methods.sums.separator_choice._SHARE_OF_BATCHES": 1e15,
    "methods.sums.dissection._SMALL_PIECE": 40,
    "methods.sums.passes._PIECE": 30,
}
#: The biases for sums of distances.
_SUM_BIASES = [
    {"runtime.threads.HANDOFF_SECONDS": 0},
    {"methods.sums.acyclic._FEWEST_BATCHES": 0, "engines.costs.DOWNSTREAM_SUM": 0},
    EAGER_SEPARATORS,
]


@contextmanager
def biased(biases):
    with ExitStack() as changes:
        for name, value in biases.items():
            changes.enter_context(mock.patch(f"extdiam_igraph.{name}", value))
        yield


def _by_row(rows):
    """Each source's eccentricity, the others that it reaches, and the sums of d and of 1/d."""
    finite = np.where(rows < np.inf, rows, 0)
    inverses = (1 / np.where(rows > 0, rows, np.inf)).sum(axis=1)
    return finite.max(axis=1), (rows < np.inf).sum(axis=1) - 1, finite.sum(axis=1), inverses


class Truth:
    """The eccentricities and sums of a graph under one mode and one choice of weights."""

    def __init__(self, n, edges, mode, weights):
        self.mode, self.weights = mode, weights
        lengths = np.ones(len(edges)) if weights is None else weights.astype(float)
        arcs = {"out": edges, "in": edges[:, ::-1], "all": stack(edges, edges[:, ::-1])}[mode]
        lengths = np.resize(lengths, len(arcs))
        rising = np.argsort(lengths)[: np.isfinite(lengths).sum()]
        kept = rising[np.unique(arcs[rising] @ [n, 1], return_index=True)[1]]
        self._matrix = csr_matrix((lengths[kept], tuple(arcs[kept].T)), (n, n))
        self.inexact = weights is not None and weights.dtype.kind == "f"
        blocks = map(self.distances, np.array_split(np.arange(n), 1 + n // 500))
        self.values, self.reached, self.sums, self.inverses = np.hstack([*map(_by_row, blocks)])

    @property
    def closeness(self):
        return self.reached / np.where(self.sums > 0, self.sums, np.nan)

    def distances(self, sources):
        return csgraph.dijkstra(self._matrix, indices=sources)

    def assert_equal(self, found, expected):
        np.testing.assert_allclose(found, expected, rtol=_CLOSE * self.inexact)

    def assert_rising(self, *values):
        for least, most in itertools.pairwise(values):
            assert np.all(least <= np.multiply(most, 1 + _CLOSE * self.inexact)), "a bound is wrong"

    def assert_tied(self, found, extreme):
        gaps = np.abs(self.values - extreme)
        tie = _TIE * self.inexact * np.maximum(self.values, extreme)
        must, may = (set(np.flatnonzero(gaps <= share * tie)) for share in (0.8, 1.2))
        assert must <= set(found) <= may


def _check_analyze(rng, graph, truth, options):
    """Any goal, perhaps with a tolerance, and perhaps cut short."""
    goal = one_of(rng, "eccentricity", "eccentricity", "diameter", "radius")
    unit = 1 if truth.weights is None else truth.values.max() / 40
    tolerance = one_of(rng, 0, 0, 0, 0, unit, 3.5 * unit)
    looks, allowed = itertools.count(), one_of(rng, *[np.inf] * 4, 10 ** rng.uniform(0, 2))
    options |= {"goal": goal, "tolerance": tolerance}

    def check_clock(_):
        if next(looks) >= allowed:
            raise OutOfTime

    with mock.patch("extdiam_igraph.runtime.threads.Workers.check_clock", check_clock):
        result = xd.analyze(graph, **options)
    truth.assert_rising(result.lower, truth.values, result.upper)
    assert (result.lower <= result.upper).all()
    if result.timed_out:
        assert allowed < np.inf
        return
    assert result.exact or tolerance
    if goal == "eccentricity":
        assert (result.upper - result.lower).max() <= tolerance
    for summary in (result, result.largest_component) if goal != "eccentricity" else ():
        assert np.ptp(getattr(summary, f"{goal}_bounds")) <= tolerance
    if result.diameter is not None:
        source, target = result.diametral_pair
        truth.assert_equal(truth.distances(source)[target], truth.values.max())


def _check_measure(rng, graph, truth, options):
    values = truth.values
    name = options["measure"] = one_of(rng, "eccentricity", "radius", "center", "periphery")
    arguments = {key: value for key, value in options.items() if key != "measure"}
    if name == "eccentricity":
        some = rng.integers(0, values.size, one_of(rng, 7, 17, 200, values.size)).tolist()
        truth.assert_equal(xd.eccentricity(graph, some, **arguments), values[some])
    elif name == "radius":
        truth.assert_equal(xd.radius(graph, **arguments), values.min())
    else:
        extreme = values.min() if name == "center" else values.max()
        truth.assert_tied(getattr(xd, name)(graph, **arguments), extreme)


def _check_sums(rng, graph, truth, options):
    def assert_close(found, expected):
        np.testing.assert_allclose(found, expected, rtol=_CLOSE)

    n, has_gaps = truth.sums.size, truth.weights is not None and np.isinf(truth.weights).any()
    some = one_of(rng, None, None, None, rng.integers(0, n, n // 2).tolist())
    chosen = slice(None) if some is None else some
    if rng.random() < 0.25:
        assert_close(
            xd.harmonic_centrality(graph, some, **options), truth.inverses[chosen] / (n - 1)
        )
    elif has_gaps:  # The function follows igraph across edges of infinite weight.
        found = measure(graph, Settings(goal="closeness", **options))
        assert_close(found.values["closeness"], truth.closeness)
    else:
        assert_close(xd.closeness(graph, some, **options), truth.closeness[chosen])


def _draw_graph(rng, family, largest):
    edges = stack(family(rng, int(250 * (largest / 250) ** rng.random() ** 2)))
    n = int(edges.max()) + one_of(rng, 1, 1, 1, 3)
    directed = family in ONE_WAY or rng.random() < 0.3
    if directed and family not in ONE_WAY:
        edges = stack(edges, edges[rng.random(len(edges)) < one_of(rng, 0, 0.6, 0.95), ::-1])
    if rng.random() < 0.2:
        edges = stack(edges, rng.integers(0, n, 9).repeat(2), rng.choice(edges, 30))
    if rng.random() < 0.75:
        edges = rng.permutation(rng.permutation(n)[edges])
    return igraph.Graph(n, edges.tolist(), directed=directed), edges


def _some_of(rng, groups, share):
    return {k: v for group in groups if rng.random() < share for k, v in group.items()}


def check_graph(seed, index, largest):
    """Make several random calls on one graph. The families take turns."""
    rng, family = np.random.default_rng([seed, index]), FAMILIES[index % len(FAMILIES)]
    g, edges = _draw_graph(rng, family, largest)
    prepared, truths = xd.prepare(g), {}
    for kind in None, one_of(rng, *WEIGHTS):
        mode = one_of(rng, "out", "out", "out", "in", "all") if g.is_directed() else "all"
        truths[kind] = Truth(g.vcount(), edges, mode, kind and WEIGHTS[kind](rng, len(edges)))
    papers = ["extremity", "dominating-target"]
    papers += ["chordal"] * 6 * g.as_undirected().simplify().is_chordal()

    for turn in range(_CALLS):
        kind = one_of(rng, *truths)
        truth, methods = truths[kind], ["auto"] * 7 + ["bounds"]
        options = {
            "mode": truth.mode,
            "method": one_of(rng, *methods, *papers * (not kind and truth.mode == "all")),
            "engine": one_of(rng, "auto", *["compiled"] * 4, *["igraph"] * (g.vcount() < 500)),
            "threads": one_of(rng, 1, 2, 3),
            "weights": truth.weights,
        }
        if turn < _CALLS - _SUM_CALLS:
            biases = _some_of(rng, _BIASES, one_of(rng, 0, 0.4, 0.4))
            check = one_of(rng, _check_analyze, _check_analyze, _check_measure)
        else:
            biases, check, options["method"] = _some_of(rng, _SUM_BIASES, 0.7), _check_sums, "auto"
        biases |= _WEIGHTED_BIASES[(index + turn) % len(_WEIGHTED_BIASES)]
        try:
            with biased(biases), warnings.catch_warnings():
                warnings.simplefilter("error")
                check(rng, one_of(rng, g, prepared), truth, options)
        except Exception as error:
            where = f"--seed {seed} --first {index} --graphs 1 --largest {largest}"
            call = options | {"weights": kind}
            raise AssertionError(f"{where}: {family.__name__}, {call}, {list(biases)}") from error


def _crossing(crossing, part, _):
    before = part.lower.sum()
    yield
    if part.lower.sum() > before:
        yield f"separator, goal {part.goal.value}"
        yield f"separator, cells of {crossing.cell}"
        yield f"separator, {'directed' if part.engine.directed else 'undirected'}"


def _separating(hierarchy, *_):
    yield
    yield f"sums by separators, {hierarchy.up.dtype}"
    yield f"sums by separators, {'undirected' if hierarchy.down is hierarchy.up else 'directed'}"


def _pruning(name):
    def observe(candidates, *_):
        before = candidates.sources.size + candidates.targets.size
        yield
        if candidates.sources.size + candidates.targets.size < before:
            yield name

    return observe


def _calling(name):
    return lambda *_: iter([None, name])


#: Each observer pauses while its function runs, then names the effects that it saw.
_OBSERVERS = [
    (Crossing, "settle", _crossing),
    (Candidates, "close", _pruning("region of sources")),
    (Candidates, "drop", _pruning("region of targets")),
    (Candidates, "prune_pairs", _pruning("landmark pairs")),
    (Candidates, "prune_few", _pruning("few pairs")),
    (Candidates, "drop_dominated", _pruning("stand-ins")),
    (TopologicalSweeper, "eccentricities", _calling("topological sweep")),
    (acyclic, "Sweeps", _calling("topological sums")),
    (passes, "new_workspace", _separating),
    (FoldedSearcher, "distances", _calling("folded search")),
    (FoldedSearcher, "batches", _calling("folded batch")),
    (long_edges, "_without_longer", _calling("long edges")),
    (all_pairs, "_enter_arcs", _calling("table of all pairs")),
    (direct_edges, "_apply_direct_edges", _calling("direct edges")),
    (reduction, "modules_of", _calling("quotient")),
    (chordal, "diameter_two_or_three", _calling("diameter_two_or_three")),
    (chordal, "diameter_four_or_more", _calling("diameter_four_or_more")),
]


@contextmanager
def counting_rules():
    """Count how often each rule has effect in the block."""
    counts = Counter()

    def observed(function, observe):
        def call(*arguments):
            effects = observe(*arguments)
            next(effects)
            outcome = function(*arguments)
            counts.update(effects)
            return outcome

        return call

    with ExitStack() as patches:
        for owner, name, observe in _OBSERVERS:
            wrapper = observed(getattr(owner, name), observe)
            patches.enter_context(mock.patch.object(owner, name, wrapper))
        yield counts


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in {"seed": 1, "first": 0, "graphs": 400, "largest": 6000}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    given = parser.parse_args()
    with counting_rules() as counts:
        for index in range(given.first, given.first + given.graphs):
            check_graph(given.seed, index, given.largest)
    for rule, count in sorted(counts.items()):
        print(f"{count:7,} {rule}")
    print(f"{given.graphs * _CALLS:,} calls on {given.graphs:,} graphs agree with brute force.")


if __name__ == "__main__":
    main()
