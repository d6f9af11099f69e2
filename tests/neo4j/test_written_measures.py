"""Measures other than the eccentricity reach the nodes too."""

import pytest

from tests.support.example_measure import command_with_example

pytestmark = pytest.mark.xdist_group("neo4j")


def test_the_manuals_example_of_a_new_measure(db, tmp_path):
    db.add_path(4)
    run = command_with_example(tmp_path)
    assert "4 nodes matched" in run(f"reach {db.uri} --mode out --write-property reach")
    assert db.values("reach") == {100: 3, 101: 2, 102: 1, 103: 0}


def test_closeness_and_harmonic(db, extdiam):
    """A node that reaches nothing loses the closeness that it had."""
    db.add_path(3)
    db.run("MATCH (n) SET n.closeness = 9")
    for name in "closeness", "harmonic":
        process = extdiam(name, db.uri, "--mode", "out", "--write-property", name)
        _, errors = process.communicate(timeout=120)
        assert process.returncode == 0, errors
    assert db.values("closeness") == {100: 2 / 3, 101: 1}
    assert db.values("harmonic") == {100: 0.75, 101: 0.5, 102: 0}
