"""Starting Spark for a command, sizing its jobs, and wording its failures."""

from __future__ import annotations

import os
import re
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING

from extdiam_connectors.connector_error import ConnectorError
from extdiam_igraph.errors import InputError, TooLarge, option

if TYPE_CHECKING:
    from pyspark import SparkContext
    from pyspark.sql import SparkSession

_MASTER = re.compile(
    r"local(\[([1-9]\d*|\*)(\s*,\s*\d+)?\])?|local-cluster\[\s*\d+\s*,\s*\d+\s*,\s*\d+\s*\]"
    r"|yarn|(spark|k8s)://.+"
)
_CAUSE = re.compile(r"^(?:Caused by: |: )?[\w.]*(?:Error|Exception): (.+)$", re.MULTILINE)
_OURS = re.compile(r"^extdiam_\w+\.[\w.]+\.(?:InputError|NoTable|TooLarge): (.+)$", re.MULTILINE)
_LONGEST_CAUSE = 400
#: What a command's session has, unless the user's own settings say otherwise.
_DEFAULTS = {
    "spark.ui.enabled": "false",
    "spark.driver.maxResultSize": "0",
}
#: Here Java only moves bytes, and its optimising compiler would take cores from the work.
_QUICK_JAVA = "-XX:TieredStopAtLevel=1"
#: Each slot gets about this many tasks, to even out their loads.
_TASKS_PER_SLOT = 4
#: Executors may join a cluster at any time, so its work is cut into at least this many tasks.
_FEWEST_CLUSTER_TASKS = 64


def start_session(master: str, *, show_log: bool = False) -> SparkSession:
    """A session with no web UI, to be stopped by the caller."""
    from pyspark import SparkConf, SparkContext
    from pyspark.sql import SparkSession

    check_version()
    if not _MASTER.fullmatch(master):
        raise InputError(
            f"{option('spark')} takes a Spark master: local[*], local[N], spark://HOST:PORT, yarn "
            "or k8s://URL."
        )
    if not (os.environ.get("JAVA_HOME") or shutil.which("java")):
        raise ConnectorError("Spark needs Java 17 or later. Install it, or set JAVA_HOME.")
    defaults = _DEFAULTS
    if _is_local(master):
        # This interpreter has the package, and nothing on this machine needs the network.
        os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
        os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
        os.environ.setdefault("SPARK_SUBMIT_OPTS", _QUICK_JAVA)
        defaults = defaults | {"spark.executor.defaultJavaOptions": _QUICK_JAVA}
    warnings.filterwarnings("ignore", ".*pandas", module="pyspark")
    with spark_errors(), nullcontext() if show_log else _log_set_aside():
        # The user's settings are known only once the JVM has read them.
        SparkContext._ensure_initialized()
        conf = SparkConf().set("spark.ui.showConsoleProgress", "false")
        for name, value in defaults.items():
            conf.setIfMissing(name, value)
        builder = SparkSession.Builder().config(conf=conf)
        return builder.master(master).appName("extdiam").getOrCreate()


def check_version() -> None:
    import pyspark

    if int(pyspark.__version__.partition(".")[0]) < 4:
        raise InputError(
            f"This needs Spark 4.0 or later, and pyspark {pyspark.__version__} is installed. "
            "Upgrade it, on the driver and on every executor."
        )


def is_connect(session: SparkSession) -> bool:
    return ".connect." in type(session).__module__


def slots_of(context: SparkContext) -> int:
    """The tasks that can run at once, counting executors that are asked for but yet to come."""
    conf = context.getConf()

    def number(name: str, default: int = 0) -> int:
        return int(conf.get(f"spark.{name}", str(default)))

    executors = number("executor.instances") * number("executor.cores", 1)
    if shape := re.match(r"local-cluster\[\s*(\d+)\s*,\s*(\d+)", context.master or ""):
        executors = int(shape[1]) * int(shape[2])
    elif _is_local(context.master):
        executors = 0
    asked = max(executors, number("cores.max")) // number("task.cpus", 1)
    return max(1, asked, context.defaultParallelism)


def tasks_wanted(context: SparkContext) -> int:
    tasks = _TASKS_PER_SLOT * slots_of(context)
    return tasks if _is_local(context.master) else max(_FEWEST_CLUSTER_TASKS, tasks)


def shuffle_partitions(session: SparkSession) -> int:
    """Spark's own setting. On one machine its default would only start many idle tasks."""
    name = "spark.sql.shuffle.partitions"
    is_default = session.conf.get(name, None) is None
    if is_default and not is_connect(session) and _is_local(session.sparkContext.master):
        return 2 * tasks_wanted(session.sparkContext)
    given = str(session.conf.get(name))
    return int(given) if given.isdigit() else _FEWEST_CLUSTER_TASKS  # Databricks has "auto".


def _is_local(master: str | None) -> bool:
    return (master or "").startswith("local")


@contextmanager
def _log_set_aside() -> Iterator[None]:
    """A JVM that starts in this block inherits a file with no name as its standard error."""
    from pyspark.errors import PySparkRuntimeError

    with tempfile.TemporaryFile() as log:
        original = os.dup(2)
        os.dup2(log.fileno(), 2)
        try:
            yield
        except PySparkRuntimeError as error:
            log.seek(0)
            said = " ".join(log.read(_LONGEST_CAUSE).decode(errors="replace").split())
            raise ConnectorError(
                f"Spark did not start: {said or error} It needs Java 17 or later; check JAVA_HOME."
            ) from error
        finally:
            os.dup2(original, 2)
            os.close(original)


@contextmanager
def spark_errors(only: type[Exception] = Exception) -> Iterator[None]:
    """Turn an error with pages of Java and Python stack into its innermost message.

    One that would not become an instance of `only` is left as it is.
    """
    from py4j.protocol import Py4JError  # type: ignore[import-untyped]
    from pyspark.errors import PySparkException

    try:
        yield
    except (Py4JError, PySparkException, ConnectionError) as error:
        if isinstance(worded := _worded(str(error)), only):
            raise worded from error
        raise


def _worded(text: str) -> Exception:
    if ours := _OURS.search(text):
        return InputError(ours[1])
    if "is bigger than spark.driver.maxResultSize" in text:
        return TooLarge("What comes to the driver is over spark.driver.maxResultSize. Raise that.")
    causes = _CAUSE.findall(text) or [text.strip().partition("\n")[0]]
    return ConnectorError(
        f"Spark failed: {causes[-1][:_LONGEST_CAUSE].rstrip('.')}. Check the master, and that "
        "every executor has extdiam-igraph installed, enough memory, and the input in reach."
    )
