"""A quick, seeded part of what `make differential` runs at length."""

from tests.support import differential
from tests.support.families import FAMILIES

RULES = {
    *("few pairs", "landmark pairs", "stand-ins", "region of sources", "region of targets"),
    *("separator, directed", "separator, undirected", "topological sweep", "topological sums"),
    *(f"separator, goal {goal}" for goal in ("eccentricity", "diameter", "radius", "center")),
    *(f"separator, cells of {cell}" for cell in ("uint8", "uint16", "float64")),
    *(f"sums by separators, {kind}" for kind in ("float32", "float64", "directed", "undirected")),
    *("folded search", "folded batch", "long edges", "table of all pairs", "direct edges"),
    *("quotient", "diameter_two_or_three"),
}


def test_random_calls_agree_with_brute_force_and_reach_every_rule():
    with differential.counting_rules() as counts:
        for index in range(2 * len(FAMILIES)):
            differential.check_graph(1, index, largest=1200)
    assert RULES - counts.keys() == set()
