"""Fixtures for the tests of tables."""

import pytest

from extdiam_connectors.edges import TableOptions, load_table
from extdiam_igraph import InputError
from extdiam_igraph.cli.options import as_flag
from extdiam_igraph.errors import spelling

collect_ignore = ["fuzz_formats.py", "fuzz_text.py"]


class Read:
    """A loaded graph as plain Python values, with messages worded as the command words them."""

    def __init__(self, source, **options):
        with spelling(as_flag):
            loaded = load_table(source, TableOptions(**options))
        self.graph, self.origin, self.warnings = loaded.graph, loaded.origin, loaded.warnings
        self.ids = self.graph.ids.to_pylist()
        ends = zip(self.graph.sources, self.graph.targets, strict=True)
        self.edges = [(self.ids[source], self.ids[target]) for source, target in ends]
        self.weights = loaded.weight and self.graph.attributes[loaded.weight].to_pylist()


@pytest.fixture(scope="session")
def read():
    return Read


@pytest.fixture
def refusal():
    """Give the message with which a source is refused."""

    def message(source, **options):
        with pytest.raises(InputError) as caught:
            Read(source, **options)
        assert str(caught.value).isprintable()
        return str(caught.value)

    return message


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, exactly as given."""

    def save(content, name="edges.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
