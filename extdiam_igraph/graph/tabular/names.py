"""What the name of a column says about it."""

import re
from collections.abc import Sequence

SOURCES = ("source", "src", "from")
TARGETS = ("target", "dst", "dest", "destination", "tgt", "trg", "to")
#: Names that mean endpoints only as a pair, and only where there are none of those above.
_PAIRS = (
    ("start", "end"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("parent", "child"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("vertex1", "vertex2"),
    ("id1", "id2"),
    ("u", "v"),
)
_VERTEX_NAMES = ("id", "nodeid", "vertexid", "node", "vertex", "nodes", "vertices", "key", "name")
_NOT_ENDPOINTS = ("weight", "weights", "label", "type", "cost", "distance", "timestamp")
#: What may stand beside a usual name. Not any word may: valid_from and valid_to are dates.
_VERTEX_KINDS = re.compile(
    "(user|person|account|ip|host|address|addr|url|page|airport|station|stop|city|gene|protein"
    "|node|vertex|author|actor|character|interactor|entity|item)?(id|name)?"
)
#: What comes in twos without being vertices, as in lat1, lat2. A lone letter is V1 or x1.
_MEASURES = re.compile(
    r".|col(umn)?|field|var|attr(ibute)?|feature|unnamed|(lat|long?|lng)(itude)?|coord|pos(ition)?"
    "|time(stamp)?|date|day|year|age|score|value|val|count|size|length|rank|level|layer|price"
    "|weight|cost|distance|label|type|class|group|start|end"
)
_COUNTERS = (("1", "2"), ("a", "b"))
_AFFIXES = re.compile(r"^(?:node|vertex)(?=[a-z]{2})|(?<=.)(?:node|vertex)?(?:id|index|idx|key)?$")
_NEO4J_FIELD = re.compile(r"[^:]*:(START_ID|END_ID|ID)(?:\(([^)]*)\))?(?:\{.*\})?", re.I)
_NEO4J_ROLES = {"START_ID": "source", "END_ID": "target", "ID": "id"}
_LDBC_FIELD = re.compile(r"([A-Z][A-Za-z]*)\.id(?:\.1)?|([A-Z][a-z]+)[12]Id")


def find_column(wanted: str, names: Sequence[str]) -> list[int]:
    """Match a name exactly, else in any case, else without a neo4j-admin type, else as a number."""
    folded = [name.strip().casefold() for name in names]
    untyped = [name.partition(":")[0] for name in folded]
    numbers = [str(number) for number in range(1, len(names) + 1)]
    loose = wanted.strip().casefold()
    for key, keys in (wanted, names), (loose, folded), (loose, untyped), (loose, numbers):
        if key in keys:
            return [position for position, other in enumerate(keys) if other == key]
    return []


def endpoint_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """List the (source, target) positions that the most telling kind of name allows."""
    roles = [_neo4j_role(name) for name in names]
    stems = [stem(name) for name in names]
    for keys, wanted in (
        (roles, [("source", "target")]),
        (names, [("_start", "_end")]),
        (stems, [(source, target) for source in SOURCES for target in TARGETS]),
        (stems, _PAIRS),
    ):
        where: dict[str, list[int]] = {}
        for position, key in enumerate(keys):
            where.setdefault(key, []).append(position)
        # Two columns of one name are enough to show that the choice is open.
        pairs = [
            (i, j) for a, b in wanted for i in where.get(a, [])[:2] for j in where.get(b, [])[:2]
        ]
        if pairs:
            return pairs
    ldbc = [i for i, name in enumerate(names) if _LDBC_FIELD.fullmatch(name)]
    if len(ldbc) == 2:
        return [(ldbc[0], ldbc[1])]
    return _qualified_pairs(names)


def counted_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """List the pairs such as station1 and station2, or geneA and geneB, as they stand.

    A common kind of vertex counts anywhere, and another word only in the first two columns. A
    third of the kind shows a list. Ids look the same, so these names do not prove a header.
    """
    counted: dict[tuple[str, ...], dict[str, int]] = {}
    for position, name in enumerate(names):
        words = words_of(name)
        words = words[:-1] if words[-1:] in (["id"], ["name"]) else words
        if len(words) > 1:
            counted.setdefault(tuple(words[:-1]), {})[words[-1]] = position
    pairs = []
    for kind, where in counted.items():
        for first, second in _COUNTERS:
            if where.keys() == {first, second}:
                pair = min(where.values()), max(where.values())
                leads = pair == (0, 1) and not _MEASURES.fullmatch(kind[-1])
                if leads or _VERTEX_KINDS.fullmatch("".join(kind)):
                    pairs.append(pair)
    return pairs


def vertex_candidates(names: Sequence[str]) -> list[int]:
    """List the columns of a table of vertices that are named as its ids."""
    marked = [i for i, name in enumerate(names) if _neo4j_role(name) == "id" or name == "_id"]
    keys = [_key(name) for name in names]
    usual = next((name for name in _VERTEX_NAMES if name in keys), None)
    return marked or [i for i, key in enumerate(keys) if key == usual]


def id_space(name: str) -> str | None:
    """The kind of vertex that a neo4j-admin or LDBC column numbers on its own."""
    name = name.strip()
    if (neo4j := _NEO4J_FIELD.fullmatch(name)) and neo4j[2]:
        return neo4j[2]
    if ldbc := _LDBC_FIELD.fullmatch(name):
        # Source.id and Target.id name roles, not kinds of vertex.
        space = ldbc[1] or ldbc[2]
        if space.lower() not in SOURCES + TARGETS + sum(_PAIRS, ()):
            return space
    return None


def may_be_ids(name: str) -> bool:
    is_row_index = re.fullmatch(r"\s*|__index_level_\d+__|Unnamed: \d+", name)
    return not is_row_index and _key(name) not in _NOT_ENDPOINTS


def is_row_number(name: str) -> bool:
    """Tell whether a name may be that of a column which tells the edges apart."""
    return bool(
        re.fullmatch("(e|edge|row|link|rel)?(id|index|idx|no|number)?|time|date", _key(name))
    )


def stem(name: str) -> str:
    """Reduce such names as FromNodeId and source_id to "from" and "source"."""
    return _AFFIXES.sub("", _key(name.partition(":")[0]))


def words_of(name: str) -> list[str]:
    """Split such names as geneA, gene_a and gene1 into lower-case words."""
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", name)]


def numbered(width: int) -> list[str]:
    """Name the columns of a table that has no header."""
    return [f"column {number}" for number in range(1, width + 1)]


def _qualified_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """List the pairs such as src_ip and dst_ip, which differ only in a usual name."""
    sources: dict[tuple[str, ...], int] = {}
    targets: dict[tuple[str, ...], int] = {}
    for position, name in enumerate(names):
        words = words_of(name) if name.isidentifier() else []
        if len(words) < 2:
            continue
        for word, rest in (words[0], tuple(words[1:])), (words[-1], tuple(words[:-1])):
            for usual, found in (SOURCES, sources), (TARGETS, targets):
                if word in usual and _VERTEX_KINDS.fullmatch("".join(rest)):
                    found[rest] = position
    return [(sources[rest], targets[rest]) for rest in sources if rest in targets]


def _neo4j_role(name: str) -> str:
    match = _NEO4J_FIELD.fullmatch(name.strip())
    return _NEO4J_ROLES.get(match[1].upper(), "") if match else ""


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).lower()
