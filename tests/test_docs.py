"""The manual's walk-throughs and snippets, the docstrings' examples and the scripts all run."""

import doctest
import importlib
import re
import runpy

import igraph
import pytest

from benchmarks import networks
from tests.support.pages import ROOT, WALKTHROUGHS, follow

PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])
#: The modules whose docstrings have examples that need no cluster.
WITH_EXAMPLES = [
    ".".join(path.relative_to(folder.parent).with_suffix("").parts)
    for folder in (ROOT / "extdiam_igraph", ROOT / "connectors" / "extdiam_connectors")
    for path in sorted(folder.rglob("*.py"))
    if ">>> " in path.read_text("utf-8") and path.parent.name != "spark"
]


def snippets(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize(
    "name",
    [
        "docs/igraph.md",
        "docs/paper.md",
        "docs/python-graphs.md",
        "docs/distances.md",
        "docs/closeness.md",
        "docs/tables.md",
    ],
)
def test_python_snippets(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = snippets(ROOT / name, "python")
    assert blocks
    exec("\n".join(blocks), {})


@pytest.mark.slow
def test_the_readme_shows_what_is_printed(tmp_path):
    (tmp_path / "build").mkdir()
    networks.write_demo(str(tmp_path / "build" / "demo.parquet"))
    assert follow(ROOT / "README.md", tmp_path) == 2


@pytest.mark.slow
@pytest.mark.parametrize(("name", "outputs"), [("igraph-script.md", 4), ("parquet-batch.md", 3)])
def test_a_walkthrough_shows_what_is_printed(name, outputs, tmp_path):
    assert follow(WALKTHROUGHS / name, tmp_path) == outputs


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_docstring_examples(module):
    failed, tried = doctest.testmod(importlib.import_module(module))
    assert (failed, tried > 0) == (0, True)


def test_the_igraph_example(capsys):
    runpy.run_path(str(ROOT / "examples" / "igraph_script.py"), run_name="__main__")
    assert "reaches every sensor" in capsys.readouterr().out


def test_the_street_example_finds_the_centre():
    example = runpy.run_path(str(ROOT / "examples" / "street_network.py"))
    town = igraph.Graph.from_networkx(example["town"]).connected_components("strong").giant()
    values = town.eccentricity(mode="out", weights="length")
    assert example["centre"] == town.vs["_nx_name"][values.index(min(values))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
