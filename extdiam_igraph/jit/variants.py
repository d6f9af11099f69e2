"""The kernels to compile ahead of their use, each with the types that it is called with.

`variants.txt` lists them, one a line, as `signatures.spelled` writes them. `make variants` records
that file from real jobs, and a test fails once it is out of date.
"""

import ast
import importlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from extdiam_igraph.jit.loading import MachineCode
from extdiam_igraph.jit.signatures import PACKAGE, Signature, path_of, spelled

LIST = Path(__file__).with_name("variants.txt")
#: Starts the lines of the kernels that are shipped. `extdiam compile` builds the others too.
SHIP = "ship "


class Variant(NamedTuple):
    kernel: MachineCode
    signature: Signature

    def __str__(self) -> str:
        return f"{path_of(self.kernel.function)}({spelled(self.signature)})"


def listed(*, only_shipped: bool = False) -> list[str]:
    lines = LIST.read_text("utf-8").splitlines()
    return [line.removeprefix(SHIP) for line in lines if line.startswith(SHIP) or not only_shipped]


def parse(line: str) -> Variant:
    call = ast.parse(line, mode="eval").body
    assert isinstance(call, ast.Call), line
    return Variant(_member(call.func).machine_code, tuple(map(_entry, call.args)))


def _entry(node: ast.expr) -> Any:
    if isinstance(node, ast.Call):
        return _member(node.func), tuple(map(_entry, node.args))
    if isinstance(node, ast.Subscript):
        axes = ast.unparse(node.slice)
        return np.dtype(ast.unparse(node.value)), axes.count(",") + 1, "::1" in axes
    name = ast.unparse(node)
    return None if name == "None" else np.dtype(name).type


def _member(path: ast.expr) -> Any:
    module, _, name = ast.unparse(path).rpartition(".")
    return getattr(importlib.import_module(f"{PACKAGE}.{module}"), name) if module else tuple
