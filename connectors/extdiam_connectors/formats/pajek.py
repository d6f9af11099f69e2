"""Pajek networks, alone or in a project beside partitions and vectors, through igraph."""

import re

import numpy as np

from extdiam_connectors.formats.igraph_files import igraph_table, parse, several_graphs, unreadable
from extdiam_connectors.formats.raw import RawTable
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.text.decoding import text_blocks
from extdiam_connectors.formats.whole import within_memory
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph.connect.machine import memory

#: What a project holds beside its networks. Each has a *Vertices section of its own.
_OTHER_OBJECTS = (b"partition", b"vector", b"permutation", b"cluster", b"hierarchy", b"description")
_ARCS = (b"arcs", b"arcslist", b"matrix")
_EDGES = (b"edges", b"edgeslist")
#: A section's keyword in lower case, the rest of its line, and the lines below.
_Section = tuple[bytes, bytes, bytes]


def open_pajek(file: DataFile, reading: Reading) -> RawTable:
    """All the relations of a network are read together."""
    content = b"".join(within_memory(text_blocks(file, reading.options.encoding), file, "Pajek"))
    (_, size, labels), *links = _network(content, file)
    if declared := re.match(rb"\s*(\d{1,30})", size):
        memory.check_size(int(declared[1]), 0)
    # Only the labels matter, and igraph refuses shapes and parameters that it does not know.
    labels = re.sub(rb'(?m)^([ \t]*\d+[ \t]+(?:"[^"\n]*"|\S+)).*', rb"\1", labels)
    vertices = b"*vertices" + size + labels
    links = [(word, b"", _plain(body)) for word, _, body in links if body.strip()] or links[-1:]
    arcs, edges = ([each for each in links if each[0] in kind] for kind in (_ARCS, _EDGES))
    if not (arcs and edges):
        return igraph_table("pajek", parse(_text(vertices, links), file, "Pajek"), file, reading)
    as_arcs = [(word.replace(b"edges", b"arcs"), rest, body) for word, rest, body in edges]
    graph = parse(_text(vertices, arcs + as_arcs), file, "Pajek")
    directed = np.arange(graph.ecount()) < parse(_text(vertices, arcs), file, "Pajek").ecount()
    return igraph_table("pajek", graph, file, reading, directed)


def _network(content: bytes, file: DataFile) -> list[_Section]:
    """The sections of the file's one network, its vertices first."""
    if b"%" in content:
        content = re.sub(rb"(?m)^[ \t]*%.*", b"", content)
    pieces = re.split(rb"\n[ \t]*\*([A-Za-z]+)(.*)", b"\n" + content)
    sections, is_network = [], True
    for word, rest, body in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        word = word.lower()
        if word == b"network" or word in _OTHER_OBJECTS:
            is_network = word == b"network"
        elif word in _ARCS + _EDGES or (is_network and word == b"vertices"):
            if not is_network:
                raise unreadable(file, "Pajek", "it has lines outside a *Network")
            sections.append((word, rest, body))
        elif is_network:
            raise unreadable(file, "Pajek", f"*{word[:30].decode()} is not a known section")
    keywords = [word for word, _, _ in sections]
    if keywords.count(b"vertices") > 1:
        raise several_graphs(file)
    if keywords[:1] != [b"vertices"] or pieces[0].strip():
        raise unreadable(file, "Pajek", "its network does not start with *Vertices")
    return sections


def _plain(body: bytes) -> bytes:
    """Drop the relation's number before a line, and its times after it."""
    if b":" in body:
        body = re.sub(rb"(?m)^[ \t]*\d+:", b"", body)
    return re.sub(rb"(?m)\[[\d*, -]*\][ \t]*$", b"", body) if b"[" in body else body


def _text(vertices: bytes, links: list[_Section]) -> bytes:
    """igraph would take a blank line for the end of the file."""
    text = b"\n".join([vertices, *(b"*" + word + body for word, _, body in links), b""])
    return re.sub(rb"\n\s*\n", b"\n", text)
