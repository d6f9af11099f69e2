"""GML, and the way to igraph's readers, which GraphML and Pajek also take."""

import re
import tempfile
import warnings
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extdiam_connectors.connector_error import ConnectorError
from extdiam_connectors.formats.raw import RawTable
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.text.decoding import text_blocks
from extdiam_connectors.formats.whole import telling_ids, values_column, whole_graph, within_memory
from extdiam_connectors.storage.files import DataFile, first_line
from extdiam_igraph import InputError


def open_gml(file: DataFile, reading: Reading) -> RawTable:
    content = b"".join(within_memory(text_blocks(file, reading.options.encoding), file, "GML"))
    if len(re.findall(rb"(?m)^graph\s*\[", content)) > 1:
        raise several_graphs(file)
    return igraph_table("gml", parse(content, file, "GML"), file, reading)


def parse(content: bytes, file: DataFile, title: str) -> Any:
    """Give `content` to igraph's reader of that name."""
    import igraph

    try:
        with tempfile.TemporaryFile() as copy, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            copy.write(content)
            copy.seek(0)
            return getattr(igraph.Graph, f"Read_{title}")(copy)
    except (igraph.InternalError, NotImplementedError, ValueError) as error:
        raise unreadable(file, title, re.sub(r"^Error at \S+ ", "", first_line(error))) from error
    except OSError as error:
        raise ConnectorError(
            f"Cannot make a temporary copy of {file.name}: {first_line(error)}. "
            "Set TMPDIR to a folder that has room."
        ) from error


def igraph_table(
    format_name: str,
    graph: Any,
    file: DataFile,
    reading: Reading,
    directed: NDArray[np.bool_] | None = None,
) -> RawTable:
    """`directed` speaks of each edge, where the file has both kinds."""
    known = graph.vs.attributes()
    ids = telling_ids(
        {n: graph.vs[n] for n in ("name", "label", "id") if n in known}, graph.vcount()
    )
    ends = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2)
    names = graph.es.attributes()
    if not graph.ecount():  # Such a file need not declare what is asked for.
        names = [
            str(x) for x in (reading.options.weight, reading.options.group_by) if x is not None
        ]
    attributes = {name: partial(_attribute, graph, name) for name in names}
    kinds = graph.is_directed() if directed is None else directed
    return whole_graph(format_name, file, reading, ids, ends, kinds, attributes)


def unreadable(file: DataFile, title: str, cause: str) -> InputError:
    return InputError(
        f"{file.name} is not a readable {title} file ({cause}). Mend it, or export it again."
    )


def several_graphs(file: DataFile) -> InputError:
    return InputError(
        f"{file.name} holds several graphs, nested graphs or hyperedges, and only one plain "
        "graph can be read. Export that one alone."
    )


def _attribute(graph: Any, name: str) -> Any:
    return values_column(graph.es[name] if graph.ecount() else [])
