"""Real Spark, on loopback, gives the table of a local run."""

import datetime
import decimal
import importlib.util
import os
import shutil
import signal
import sys
from itertools import pairwise
from pathlib import Path

import igraph
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import extdiam_igraph as xd
from benchmarks.spark import executors_of
from extdiam_connectors import spark_eccentricity
from extdiam_connectors.edges import TableOptions
from extdiam_connectors.groups import Analysis, analyze_source
from extdiam_connectors.spark import transport
from extdiam_connectors.spark.cluster import SparkCluster
from extdiam_connectors.spark.from_files import load_partitioned
from extdiam_connectors.spark.session import spark_errors, start_session
from extdiam_igraph.graph import partitioned
from extdiam_igraph.run.settings import Settings
from extdiam_igraph.runtime import memory
from tests.batches.lakes import LAKES
from tests.batches.tables import random_groups, with_null_source
from tests.cli.running import finish, start, write_edges
from tests.support.graphs import brute_force, random_graph

pytestmark = pytest.mark.xdist_group("spark")

MASTER = "local-cluster[2,1,1024]"


@pytest.fixture(scope="module")
def spark():
    if not (shutil.which("java") and importlib.util.find_spec("pyspark")):
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("the Spark tests start a real Spark, which needs Java and the spark extra")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        patch.setenv("PYSPARK_SUBMIT_ARGS", "--conf spark.driver.maxResultSize=77m pyspark-shell")
        with start_session(MASTER) as session:
            yield session


@pytest.fixture
def both_ways(spark, extdiam, monkeypatch):
    """Run a job locally and on Spark, require the same of each, and give the local outcome."""
    monkeypatch.setattr(type(spark), "stop", lambda _: None)

    def run(job, flags=""):
        local = extdiam(f"eccentricity {job} --json -o local.parquet")
        remote = extdiam(f"eccentricity {job} --json -o remote.parquet --spark {MASTER} {flags}")
        assert (remote.status, remote.err) == (local.status, local.err)
        if local.objects or Path("remote.parquet").exists():
            assert pq.read_table("remote.parquet").equals(pq.read_table("local.parquet"))
        for there, here in zip(remote.objects, local.objects, strict=True):
            keys = ("group", "edges", "diameter", "largest_component", "input")
            assert [there.get(key) for key in keys] == [here.get(key) for key in keys]
        return remote

    return run


@pytest.fixture
def set_up(spark):
    """Change the session's settings for one test."""
    names = []
    yield lambda name, value: (names.append(name), spark.conf.set(name, value))
    for name in names:
        spark.conf.unset(name)


@pytest.mark.parametrize("lake", LAKES)
def test_lakes_are_as_local(both_ways, lake):
    both_ways(f"data --group-by day {lake().flags}")


def test_results_come_in_pages_and_in_order(both_ways, monkeypatch):
    monkeypatch.setattr(transport, "_PAGE_BYTES", 15_000)
    pq.write_table(random_groups(7, 40, text=True), "edges.parquet")
    assert len(both_ways("edges.parquet --group-by day").objects) == 40


def test_the_executors_write_a_folder_that_spark_reads(spark, both_ways, extdiam):
    table = random_groups(8, 5)
    days = table["day"].cast(pa.timestamp("s", "UTC"))
    pq.write_table(table.set_column(2, "day", days), "edges.parquet")
    job = "eccentricity edges.parquet --group-by day -q -o"
    assert extdiam(f"{job} here/").status == extdiam(f"{job} there/ --spark {MASTER}").status == 0
    assert pq.read_table("there") == pq.read_table("here")
    days_read = (
        spark.read.parquet(os.path.abspath("there")).selectExpr("timestamp(day) day").toArrow()
    )
    assert set(days_read["day"].to_pylist()) == set(days.to_pylist())


def test_the_users_settings_stand(spark):
    assert spark.conf.get("spark.driver.maxResultSize") == "77m"
    assert spark.sparkContext.uiWebUrl is None


def test_an_old_spark_is_named(spark, extdiam, monkeypatch):
    write_edges([(1, 2)])
    monkeypatch.setattr("pyspark.__version__", "3.5.1")
    assert extdiam("diameter edges.parquet --spark local").refused("Spark 4.0 or later")
    with pytest.raises(xd.InputError, match=r"3\.5\.1"):
        spark_eccentricity(spark.range(2))


def test_partitions_with_bad_groups(both_ways):
    table = with_null_source(random_groups(1, 12, text=True, weights="float"), day=3)
    pq.write_to_dataset(table, "data", partition_cols=["day"])
    Path("data/day=21/broken.parquet").write_bytes(b"PAR1 cut short")
    outcome = both_ways("data --group-by day --weight km --mode out")
    assert (outcome.status, "day=3 " in outcome.err, "day=21 " in outcome.err) == (2, True, True)


def test_groups_across_text_files_of_different_types(both_ways, monkeypatch):
    Path("data").mkdir()
    Path("data/a.csv").write_text("from,to,day,km\n1,2,1,4\n7,8,2,1\n5,6,1,1\n")
    Path("data/b.csv").write_text("from,to,day,km\n2,007,1,0.5\nx,y,late,2\n3,4,,1\n")
    Path("more.txt").write_text("lone\n")
    outcome = both_ways("data --group-by day --weight km --nodes more.txt")
    assert [each["group"] for each in outcome.objects] == ["1", "2", "late", None]


def test_the_driver_reads_no_edges_of_groups(spark, extdiam, monkeypatch):
    pq.write_table(random_groups(2), "edges.parquet")
    monkeypatch.setattr(type(spark), "stop", lambda _: None)
    monkeypatch.setattr("extdiam_connectors.formats.parquet.open_parquet", None)
    assert (
        len(extdiam(f"radius edges.parquet --group-by day --json --spark {MASTER}").objects) == 30
    )


def test_one_graph_is_broadcast_once_for_several_rounds(both_ways, monkeypatch):
    rounds, bind = [], SparkCluster.bind

    def counting_bind(cluster, function):
        run = bind(cluster, function)
        rounds.append(0)

        def counted(tasks):
            rounds[-1] += 1
            return run(tasks)

        return counted

    monkeypatch.setattr(SparkCluster, "bind", counting_bind)
    write_edges(igraph.Graph.Lattice([100, 100]).get_edgelist())
    assert both_ways("edges.parquet --method exhaustive").json["radius"] == 100
    assert len(rounds) == 1
    assert rounds[0] > 1


def test_a_frame_of_groups_is_lazy_and_as_local(spark):
    table = with_null_source(random_groups(3, text=True, weights="integer"), day=6)
    edges = spark.createDataFrame(table).toDF("From", "To", "the.day", "k`m")
    nodes = spark_eccentricity(edges, group_by="the.day", weight="k`m", error_column="fault")
    assert "InArrow" in nodes._jdf.queryExecution().toString()
    found = nodes.toArrow().sort_by([("the.day", "ascending"), ("id", "ascending")])
    batches = analyze_source(table, TableOptions(group_by="day", weight="km"), Analysis(Settings()))
    local = pa.concat_tables(table for batch in batches for table in batch.tables.values())
    good = found.filter(found["fault"].is_null()).drop_columns("fault")
    in_order = local.sort_by([("group", "ascending"), ("id", "ascending")])
    assert good.rename_columns(local.column_names).to_pylist() == in_order.to_pylist()
    assert found.filter(found["fault"].is_valid())["the.day"].to_pylist() == [6]


def test_a_frame_with_dates_decimals_and_two_types_of_id(spark):
    day, half = datetime.date(2026, 1, 2), decimal.Decimal("0.5")
    rows = [(1, 2**40, day, half), (1, 3, day, 4 * half), (1, 2, None, 2 * half)]
    edges = spark.createDataFrame(rows, "src int, dst long, day date, km decimal(5, 1)")
    nodes = spark_eccentricity(edges, group_by="day", weight="km").collect()
    expected = {(day, 1): 2, (day, 3): 2.5, (day, 2**40): 2.5, (None, 1): 1, (None, 2): 1}
    assert {(row.day, row.id): row.eccentricity for row in nodes} == expected


def test_a_frame_keeps_long_decimals_and_times_in_any_zone(spark, set_up):
    set_up("spark.sql.session.timeZone", "GMT+8")
    set_up("spark.sql.execution.arrow.useLargeVarTypes", "true")
    set_up("spark.sql.shuffle.partitions", "2")
    edges = spark.sql(
        "select cast(src as decimal(38, 0)) src, cast(dst as decimal(38, 0)) dst, km,"
        " timestamp_seconds(day) day from values"
        f" ({10**30}, {10**30 + 1}, '1', 0), ({10**30 + 1}, 7, '0.5', 0), (1, 2, 'far', 9)"
        " t(src, dst, km, day)"
    )
    nodes = spark_eccentricity(edges, group_by="day", weight="km", error_column="fault")
    joined = nodes.join(edges, (nodes.day == edges.day) & nodes.id.eqNullSafe(edges.src), "left")
    assert nodes.schema["id"].dataType == edges.schema["src"].dataType
    assert {
        (row.id, row.eccentricity, row.km, row.fault and row.fault[:16]) for row in joined.collect()
    } == {
        (10**30, 1.5, "1", None),
        (10**30 + 1, 1, "0.5", None),
        (7, 1.5, None, None),
        (None, None, None, "The weight 'far'"),
    }


def test_a_frames_groups_are_spread_whatever_their_size(spark):
    edges = spark.range(16).selectExpr("id day", "0.5D * (id % 8) src", "9D dst")
    nodes = spark_eccentricity(edges, group_by="day", error_column="fault")
    rows = nodes.selectExpr("day", "fault", "spark_partition_id() task").collect()
    assert len({row.task for row in rows}) > 4
    assert {row.day for row in rows if row.fault} == set(range(1, 16, 2))


def test_a_bad_group_fails_a_frame_by_name(spark):
    edges = spark.createDataFrame([(1, None, "tue")], "src long, dst long, day string")
    with pytest.raises(xd.InputError, match="Group 'tue'") as caught, spark_errors():
        spark_eccentricity(edges, group_by="day").collect()
    assert "\n" not in str(caught.value)


def test_two_kinds_of_vertex(spark, both_ways):
    table = pa.table({"user": [1, 2, 2], "item": [1, 1, 2], "day": [0, 0, 0]})
    pq.write_table(table, "edges.parquet")
    assert both_ways("edges.parquet --group-by day --bipartite").json["diameter"] == 3
    nodes = spark_eccentricity(spark.createDataFrame(table), group_by="day", bipartite=True)
    found = {row.id: row.eccentricity for row in nodes.collect()}
    assert found == {"source:1": 3, "source:2": 2, "target:1": 2, "target:2": 3}


def test_a_frame_of_one_graph(spark):
    table = random_groups(4, 0, large=900).drop_columns("day")
    nodes = spark_eccentricity(spark.createDataFrame(table), method="exhaustive")
    assert nodes.toArrow().to_pylist() == xd.analyze(table).to_arrow().to_pylist()


def test_a_partitioned_frame(spark):
    ids = [decimal.Decimal(each) for each in (1, 2, 10**30)]
    edges = spark.createDataFrame(pairwise(ids), "src decimal(38, 0), dst decimal(38, 0)")
    nodes = spark_eccentricity(edges, partitioned=True).collect()
    assert {row.id: row.eccentricity for row in nodes} == dict(zip(ids, [2, 1, 2], strict=True))


def test_partitioned_files_are_as_local(both_ways):
    Path("data").mkdir()
    table = random_groups(4, 0, text=True, large=90).drop_columns("day")
    pq.write_table(table[:50], "data/a.parquet")
    pq.write_table(table[50:], "data/b.parquet")
    Path("more.txt").write_text("lone\n")
    assert both_ways("data --nodes more.txt", "--partitioned").json["engine"] == "partitioned"


@pytest.mark.parametrize(
    ("job", "flags"),
    [
        ("distances --group-by day --weight km --mode out --component largest-strong -o", ""),
        ("diameter --group-by day --components", ""),
        ("distances --weight km --samples 600 -o", ""),
        ("distances --component largest -o", ""),
        ("distances --component largest --samples 70 -o", "--partitioned"),
        ("closeness --group-by day --weight km -o", ""),
        ("harmonic -o", ""),
        ("harmonic --component largest -o", "--partitioned"),
    ],
)
def test_distances_and_components_are_as_local(both_ways, extdiam, job, flags):
    edges = np.random.default_rng(0).integers(900, size=(2400, 2))
    write_edges(edges.tolist(), day=edges.sum(axis=1) % 3, km=edges[:, 0] % 7 / 4)
    local = extdiam(f"{job} local.parquet edges.parquet --json")
    remote = extdiam(f"{job} remote.parquet edges.parquet --json --spark {MASTER} {flags}")
    assert (remote.status, remote.err) == (0, "")
    assert pq.read_table("remote.parquet").equals(pq.read_table("local.parquet"))
    keys = ("group", "vertices", "mean_interval", "effective_diameter", "diameter", "mean_distance")
    assert [[*map(each.get, keys)] for each in remote.objects] == [
        [*map(each.get, keys)] for each in local.objects
    ]


def test_a_graph_that_does_not_fit_is_partitioned_if_it_can_be(both_ways, extdiam, monkeypatch):
    write_edges([(1, 2), (2, 3)])
    monkeypatch.setattr(memory, "memory_available", lambda: 0)
    monkeypatch.setattr(memory, "memory_needed", lambda _, edges, **__: edges * 10**12)
    job = f"diameter edges.parquet --json --spark {MASTER}"
    assert [extdiam(job).json[key] for key in ("engine", "diameter")] == ["partitioned", 2]
    assert extdiam(f"{job} --mode out").refused("mode 'out'")
    assert extdiam(f"{job} --partitioned --weight target").refused("weights")
    write_edges([(1, 2), (None, 3)])
    assert extdiam(f"{job} --partitioned").refused("row 2: the source is missing")


@pytest.mark.parametrize("flags", ["--partitioned", "--group-by day"])
def test_the_executors_name_options_as_flags(both_ways, extdiam, flags):
    write_edges([(1, 2)], day=[1])
    job = f"diameter edges.parquet --delimiter ; {flags} --spark {MASTER}"
    assert extdiam(job).refused("--delimiter does not apply")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"group_by": "week"}, "week"),
        ({"group_by": "day", "mode": "up"}, "mode"),
        ({"group_by": "day", "error_column": "ID"}, "already has"),
        ({"error_column": "fault"}, "group_by"),
        ({"partitioned": True, "mode": "in"}, "mode 'in'"),
    ],
)
def test_mistakes_are_refused_before_any_job(spark, arguments, words):
    with pytest.raises(xd.InputError, match=words):
        spark_eccentricity(spark.createDataFrame(random_groups(5)), **arguments)


def test_a_bad_master_and_a_bad_java(spark, extdiam):
    write_edges([(1, 2)])
    assert extdiam("diameter edges.parquet --spark locale").refused("local[*]")
    process = start("diameter edges.parquet --spark local", env={"JAVA_HOME": os.getcwd()})
    assert finish(process).refused("check JAVA_HOME", status=1)


def test_the_command_as_a_process_of_its_own(spark):
    write_edges([(1, 2), (2, 3), (1, 2)], day=["mon", "mon", "tue"])
    outcome = finish(start("diameter edges.parquet --group-by day --quiet --spark local"))
    assert outcome == (0, "mon\t2\ntue\t1\n", "")


def test_a_partitioned_graph_outlives_an_executor(spark, monkeypatch):
    monkeypatch.setattr(partitioned, "PARTITION_ARCS", 400)
    g = random_graph(5, 400)
    write_edges(g.get_edgelist())
    options, killed = TableOptions(nodes=np.arange(400)), []

    def kill_one(_):
        if not killed:
            killed.append(executors_of(spark)[0])
            os.kill(killed[0], signal.SIGKILL)

    with load_partitioned(spark, "edges.parquet", options) as loaded:
        result = xd.analyze(loaded.graph, progress=kill_one)
    assert result.history[0].open
    assert killed[0] not in executors_of(spark)
    assert result.lower.tolist() == result.upper.tolist() == brute_force(g).tolist()
