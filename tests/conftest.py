"""Settings and fixtures for the whole suite."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from extdiam_igraph import jit
from extdiam_igraph.engines import costs
from extdiam_igraph.engines.choice import Allowance

for name, examples in {"quick": 60, "thorough": 2000}.items():
    settings.register_profile(
        name,
        max_examples=examples,
        deadline=None,
        derandomize=True,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

# The suite's graphs are small, and it is the compiled kernels that large graphs will meet.
jit.interpreter_budget = 0
Allowance.forgone = costs.COMPILING


def pytest_collection_modifyitems(items):
    """The tests that share a server are grouped on one worker, and those servers run on Java."""
    for item in items:
        if item.get_closest_marker("xdist_group"):
            item.add_marker("java")


def pytest_make_parametrize_id(val, argname):
    """Keep file contents out of test ids: gzip's hold the time, and all workers must agree."""
    return f"<{argname}>" if isinstance(val, bytes) else None


@pytest.fixture
def interpreted(monkeypatch):
    """Run the kernels as plain Python, as a new process does on a small graph."""
    monkeypatch.setattr(jit, "interpreter_budget", float("inf"))


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party graphs and their answers, beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "graphs").is_dir():
        pytest.skip("the ../shared folder of third-party graphs is absent")
    return folder
