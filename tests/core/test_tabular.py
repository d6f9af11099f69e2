"""The rules for endpoint names, id types and weights, which every source of edges shares."""

import math
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pytest

from extdiam_igraph import InputError
from extdiam_igraph.graph.tabular.column_choice import choose_columns, is_header
from extdiam_igraph.graph.tabular.id_types import as_ids, ids_from_values, joined_values
from extdiam_igraph.graph.tabular.range_index import range_index
from extdiam_igraph.graph.tabular.weight_checks import checked_weights
from extdiam_igraph.graph.tabular.weight_types import WeightReader

place = "row {}".format


def endpoints(header):
    names = header.split(",")
    positions = choose_columns(names, {}, "the file", stored=len(names)).positions
    return positions["source"], positions["target"]


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("station1,station2,line,time", (0, 1)),
        ("score,protein1,protein2", (1, 2)),
        ("pmid,Gene B,Gene A", (1, 2)),
        ("team_1_id,team_2_id,score1,score2", (0, 1)),
        ("lat1,lat2,city1,city2", (2, 3)),
        ("user1,user2,src,dst", (2, 3)),
    ],
)
def test_counted_names(header, expected):
    assert endpoints(header) == expected


@pytest.mark.parametrize(
    "header", ["V1,V2,n", "time1,time2,a,b", "gene1,gene2,gene3", "gene1,gene2,city1,city2"]
)
def test_counted_names_that_do_not_tell(header):
    with pytest.raises(InputError, match="unclear"):
        endpoints(header)


def test_counted_names_may_be_ids_and_so_prove_no_header():
    assert not is_header(["user1", "user2"], {})


def test_whole_decimals_are_integers():
    def ids(*values):
        return as_ids(pa.chunked_array([[Decimal(v) for v in values]]), "a", place).to_pylist()

    assert list(map(repr, ids("1.000", "-20.000", "0.000"))) == ["1", "-20", "0"]
    assert ids("1" * 30 + ".0") == ["1" * 30]
    with pytest.raises(InputError, match="Ids must be"):
        ids("1.000", "1.500")


def test_values_of_a_database_keep_numbers_and_text_apart():
    pieces = [ids_from_values(values, "key", place) for values in ([7], [None], ["7"])]
    assert joined_values(pieces[:2], "key").to_pylist() == [7, None]
    with pytest.raises(InputError, match="could be confused"):
        joined_values(pieces, "key")


def test_a_range_index_counts_only_while_it_fits_the_rows():
    frame = pd.DataFrame({"target": [1, 2, 3]}, pd.RangeIndex(10, 4, -2, name="source"))
    schema = pa.Table.from_pandas(frame).schema
    assert range_index(schema, 3).column(1, 2).to_pylist() == [8, 6]
    assert range_index(schema, 2) is range_index(schema.remove_metadata(), 3) is None


@pytest.mark.parametrize("make", [list, pa.array, lambda values: pd.array(values, "Int8")])
@pytest.mark.parametrize(("default", "kind"), [(300.0, "i"), (0.5, "f"), (math.inf, "f")])
def test_a_default_fills_gaps_and_keeps_integers_if_it_is_whole(make, default, kind):
    weights = checked_weights(make([2, None]), place, default)
    assert (weights.tolist(), weights.dtype.kind) == ([2, default], kind)
    with pytest.raises(InputError, match=r"row 1: .* missing.*default_weight="):
        checked_weights(make([2, None]), place)


@pytest.mark.parametrize("weight", [-1, "2", True, [1]])
def test_a_default_hides_no_bad_weight(weight):
    with pytest.raises(InputError, match="row 1: "):
        checked_weights([None, weight], place, 1)


@pytest.mark.parametrize("default", [-1, math.nan, "1", True])
def test_bad_defaults(default):
    with pytest.raises(InputError, match="must be a number"):
        checked_weights([1], place, default)


def test_a_default_fills_the_gaps_in_text_but_not_its_typing_errors():
    text = pa.chunked_array([["1.5", "NA", None, "nan", "1O"]])
    assert WeightReader(default=7).read(text[:4], place).to_pylist() == [1.5, 7, 7, 7]
    with pytest.raises(InputError, match="'1O' is not a number"):
        WeightReader(default=7).read(text, place)
