"""What a result offers in a notebook: an array, a data frame and a picture."""

import igraph
import pytest

import extdiam_igraph as xd


@pytest.fixture
def grid_and_islands():
    return igraph.Graph.Lattice([9, 12], circular=False) + igraph.Graph.Ring(25) + 3


def titles(figure):
    return [axes.get_title("left") for axes in figure.axes]


def test_eccentricity_is_given_only_once_proved(grid_and_islands):
    assert xd.analyze(grid_and_islands).eccentricity.tolist() == grid_and_islands.eccentricity()
    stopped = xd.analyze(grid_and_islands, time_limit=0)
    assert stopped.eccentricity is None
    assert titles(stopped.plot())[0] == "Lower bounds on eccentricities"


def test_data_frames():
    path = igraph.Graph.Formula("a-b-c")
    vertices = xd.analyze(path).to_pandas()
    assert vertices.set_index("id")["eccentricity"].to_dict() == {"a": 2, "b": 1, "c": 2}
    distances = xd.distance_distribution(path).to_pandas()
    assert distances.set_index("distance")["pairs"].to_dict() == {1: 2, 2: 1}


def test_a_notebook_can_show_the_plot(grid_and_islands):
    figure = xd.distance_distribution(grid_and_islands).plot("$\\grid$", "blocks")
    assert figure.get_suptitle().startswith("$\\grid$: mean distance")
    assert figure.axes[0].get_xlabel() == "blocks"
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_islands_have_bars_of_their_own(grid_and_islands):
    largest, islands = xd.analyze(grid_and_islands).plot().axes[0].containers
    assert (sum(largest.datavalues), sum(islands.datavalues)) == (108, 28)
    assert not any(a.get_bbox().fully_overlaps(b.get_bbox()) for a in largest for b in islands)


@pytest.mark.parametrize(("method", "is_drawn"), [("bounds", True), ("exhaustive", False)])
def test_bounds_are_drawn_if_they_did_the_work(grid_and_islands, method, is_drawn):
    figure = xd.analyze(grid_and_islands, method=method).plot()
    assert ("How the bounds closed" in titles(figure)) == is_drawn
