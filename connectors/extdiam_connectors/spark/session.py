"""Starting Spark for a command, and wording its failures."""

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

from extdiam_connectors.errors import ConnectorError
from extdiam_igraph import InputError

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

_MASTER = re.compile(
    r"local(\[([1-9]\d*|\*)(\s*,\s*\d+)?\])?|local-cluster\[\s*\d+\s*,\s*\d+\s*,\s*\d+\s*\]"
    r"|yarn|(spark|k8s)://.+"
)
_CAUSE = re.compile(r"^(?:Caused by: |: )?[\w.]*(?:Error|Exception): (.+)$", re.MULTILINE)
_LONGEST_CAUSE = 400


def start_session(master: str, *, show_log: bool = False) -> SparkSession:
    """A session with no web UI, to be stopped by the caller."""
    from pyspark.sql import SparkSession

    if not _MASTER.fullmatch(master):
        raise InputError(
            "--spark takes a Spark master: local[*], local[N], spark://HOST:PORT, yarn or k8s://URL."
        )
    if not (os.environ.get("JAVA_HOME") or shutil.which("java")):
        raise ConnectorError("Spark needs Java 17 or later. Install it, or set JAVA_HOME.")
    settings = {
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.driver.maxResultSize": "0",
    }
    if master.startswith("local"):
        # This interpreter has the package, and nothing on this machine needs the network.
        os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
        os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
    builder = SparkSession.Builder().master(master).appName("extdiam")
    warnings.filterwarnings("ignore", ".*pandas", module="pyspark")
    with spark_errors(), nullcontext() if show_log else _log_set_aside():
        return builder.config(map=dict(settings)).getOrCreate()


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
def spark_errors() -> Iterator[None]:
    """Turn an error with pages of Java and Python stack into its innermost message."""
    from py4j.protocol import Py4JError  # type: ignore[import-untyped]
    from pyspark.errors import PySparkException

    try:
        yield
    except (Py4JError, PySparkException, ConnectionError) as error:
        causes = _CAUSE.findall(str(error)) or [str(error).strip().partition("\n")[0]]
        raise ConnectorError(
            f"Spark failed: {causes[-1][:_LONGEST_CAUSE].rstrip('.')}. Check the master, and that "
            "every executor has extdiam-igraph installed, enough memory, and the input in reach."
        ) from error
