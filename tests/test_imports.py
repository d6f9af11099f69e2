"""The shape of the source: imports run one way, and each name means one thing."""

import ast
import graphlib
import re
from collections import defaultdict
from pathlib import Path

import pytest

import extdiam_connectors
import extdiam_igraph

CORE, CONNECTORS = "extdiam_igraph", "extdiam_connectors"
#: Each layer may import only those before it. A package by itself stands for its public names.
LAYERS = f"""
    {CORE}.errors {CORE}.arguments {CORE}.runtime {CORE}.jit {CORE}.graph {CORE}.engines
    {CORE}.structure {CORE}.methods {CORE}.run {CORE}.measures {CORE}.api {CORE}
    {CORE}.networkx_backend {CORE}.connect
    {CONNECTORS}.connector_error {CONNECTORS}.sides {CONNECTORS}.loaded {CONNECTORS}.monitor
    {CONNECTORS}.storage {CONNECTORS}.formats {CONNECTORS}.edges {CONNECTORS}.groups
    {CONNECTORS}.neo4j
    {CONNECTORS}.jobs {CONNECTORS}.spark {CONNECTORS}.api {CONNECTORS}
    {CORE}.cli
""".split()
#: The layers of the core that the connectors may import.
INTERFACE = [CORE, f"{CORE}.errors", f"{CORE}.arguments", f"{CORE}.connect"]


def read_modules():
    for package in extdiam_igraph, extdiam_connectors:
        root = Path(package.__file__).parent
        for path in sorted(root.rglob("*.py")):
            parts = path.relative_to(root.parent).with_suffix("").parts
            yield ".".join(parts).removesuffix(".__init__"), path


PATHS = dict(read_modules())
TREES = {module: ast.parse(path.read_text("utf-8")) for module, path in PATHS.items()}


def imports_of(tree):
    """Our own modules, wherever they are imported: in a function or for types too."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"line {node.lineno} has a relative import"
            for alias in node.names:
                whole = f"{node.module}.{alias.name}"
                names.add(whole if whole in PATHS else node.module)
    return sorted(names & PATHS.keys())


IMPORTS = {module: imports_of(tree) for module, tree in TREES.items()}


def layer_of(module):
    return ".".join(module.split(".")[:2])


def repeated(pairs):
    places = defaultdict(list)
    for name, place in pairs:
        places[name].append(place)
    return [f"{name}: {', '.join(found)}" for name, found in places.items() if len(found) > 1]


def test_every_module_lies_in_a_listed_layer():
    assert {layer_of(module) for module in PATHS} == set(LAYERS)


def test_imports_go_to_lower_layers():
    rank = {layer: position for position, layer in enumerate(LAYERS)}
    upward = [
        f"{module} imports {imported}"
        for module in PATHS
        for imported in IMPORTS[module]
        if rank.get(layer_of(imported), 0) > rank.get(layer_of(module), len(rank))
    ]
    assert not upward, "\n".join(upward)


def test_no_imports_go_round_in_a_circle():
    try:
        graphlib.TopologicalSorter(IMPORTS).prepare()
    except graphlib.CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))


def test_the_connectors_use_only_the_cores_interface():
    private = [
        f"{module} imports {imported}"
        for module in PATHS
        for imported in IMPORTS[module]
        if module.startswith(CONNECTORS)
        and imported.startswith(CORE)
        and layer_of(imported) not in INTERFACE
    ]
    assert not private, "\n".join(private)


def test_no_file_name_is_used_twice():
    files = [(path.name, module) for module, path in PATHS.items() if path.stem != "__init__"]
    assert not repeated(files), "\n".join(repeated(files))


def test_no_class_name_is_used_twice():
    classes = [
        (node.name.lstrip("_"), module)
        for module, tree in TREES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.ClassDef)
    ]
    assert not repeated(classes), "\n".join(repeated(classes))


def test_flags_are_spelled_only_by_the_command_line():
    """Elsewhere a message names an option through `errors.option`."""
    spelled = [
        f"{module}:{node.lineno} {flag}"
        for module, tree in TREES.items()
        if layer_of(module) != f"{CORE}.cli"
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        for flag in re.findall(r"(?<![\w-])--[a-z][a-z-]+", node.value)
    ]
    assert not spelled, "\n".join(spelled)
