"""Imports run one way."""

import ast
from pathlib import Path

import extdiam_connectors
import extdiam_igraph

#: Each may import those before it. The modules that are not listed form the API layer.
LAYERS = ["errors", "jit", "runtime", "graph", "engines", "structure", "methods", "api", "cli"]


def imports_of(package):
    root = Path(package.__file__).parent
    for path in root.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            place = path.relative_to(root).with_suffix("").parts[0]
            if isinstance(node, ast.ImportFrom):
                yield from ((place, f"{node.module}.{alias.name}") for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((place, alias.name) for alias in node.names)


def rank(place):
    return LAYERS.index(place if place in LAYERS else "api")


def test_the_algorithms_import_only_lower_layers():
    for place, imported in imports_of(extdiam_igraph):
        package, _, rest = imported.partition(".")
        if package == "extdiam_igraph":
            assert rank(rest.partition(".")[0]) <= rank(place), f"{place} imports {imported}"
        assert package != "extdiam_connectors" or place == "cli", f"{place} imports {imported}"


def test_the_connectors_import_only_the_public_names_the_limits_and_what_columns_mean():
    for place, imported in imports_of(extdiam_connectors):
        package, _, rest = imported.partition(".")
        if package == "extdiam_igraph" and rest:
            allowed = [
                *extdiam_igraph.__all__,
                "errors",
                "runtime",
                "graph.columns",
                "graph.build.streaming",
                "graph.foreign",
                "graph.tabular",
            ]
            assert any(f"{rest}.".startswith(f"{name}.") for name in allowed), (
                f"{place} imports {imported}"
            )


def test_the_connectors_import_only_lower_layers():
    layers = ["storage", "formats", "edges", "groups", "spark", "jobs"]
    for place, imported in imports_of(extdiam_connectors):
        package, _, rest = imported.partition(".")
        layer = rest.partition(".")[0]
        if package == "extdiam_connectors" and place in layers and layer in layers:
            assert layers.index(layer) <= layers.index(place), f"{place} imports {imported}"
