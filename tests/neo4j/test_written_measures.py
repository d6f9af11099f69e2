"""Measures other than the eccentricity reach the nodes too."""

import pytest

from tests.support.example_measure import command_with_example

pytestmark = pytest.mark.xdist_group("neo4j")


def test_the_manuals_example_of_a_new_measure(db, tmp_path):
    db.add_path(4)
    run = command_with_example(tmp_path)
    assert "4 nodes matched" in run(f"reach {db.uri} --mode out --write-property reach")
    assert db.values("reach") == {100: 3, 101: 2, 102: 1, 103: 0}
