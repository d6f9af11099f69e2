"""The files of a Delta Lake table's latest version. `deltalake` reads the log, and only that."""

import posixpath
import re
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

import numpy as np
import pyarrow as pa

from extdiam_connectors.storage.delta_stand_in import local_table, mapping_mode
from extdiam_connectors.storage.files import (
    DataFile,
    Location,
    Logged,
    first_line,
    local_path,
    shown,
    unreachable,
)
from extdiam_igraph.errors import InputError, printable

#: The reader features that are heeded here, or that do not change which rows a file has.
_FEATURES = re.compile(
    "columnMapping|deletionVectors|timestampNtz|v2Checkpoint|vacuumProtocolCheck"
    "|(typeWidening|variantType|variantShredding)(-preview)?"
)
_PHYSICAL_NAME = b"delta.columnMapping.physicalName"
_EXPORT = "Export it as plain Parquet, or pass it as a Spark DataFrame."


def delta_files(source: Location, filesystem: Any, root: str) -> list[DataFile]:
    """`root` is the table's folder in the pyarrow `filesystem`, which is None if it is local."""
    try:
        from deltalake import DeltaTable
        from deltalake.exceptions import DeltaError
    except ImportError:
        raise InputError(
            f"{shown(source)} is a Delta Lake table, and reading one needs deltalake. Run pip "
            'install ".[delta]" in a clone of extdiam-igraph, or pip install deltalake.'
        ) from None
    try:
        if filesystem is None:
            with local_table(root) as table:
                return _files(table, source, filesystem, root)
        uri, options = _login(str(source))
        return _files(DeltaTable(uri, storage_options=options), source, filesystem, root)
    except (DeltaError, OSError, TypeError, pa.ArrowException) as error:
        if filesystem is not None:
            raise unreachable(shown(source), error) from None
        raise InputError(
            f"The log of the Delta Lake table {shown(source)} cannot be read "
            f"({first_line(error)}). {_EXPORT}"
        ) from error


def _files(table: Any, source: Location, filesystem: Any, root: str) -> list[DataFile]:
    features, metadata = table.protocol().reader_features or [], table.metadata()
    mode = mapping_mode(metadata.configuration)
    mapping = mode.lower()
    unknown = [feature for feature in features if not _FEATURES.fullmatch(feature)]
    if mapping not in ("none", "name"):
        unknown.append(f"column mapping by {mapping}")
    elif mapping == "name" and mode != mapping and metadata.partition_columns:
        unknown.append(f"partitions under the mapping mode {mode!r}")  # Only in a remote table.
    if unknown:
        raise InputError(
            f"The Delta Lake table {shown(source)} uses {printable(unknown[0])}, which is not "
            "read. " + _EXPORT
        )
    columns = pa.schema(table.schema().to_arrow())
    stored = {field.name: _stored_name(field, mapping) for field in columns}
    schema = pa.schema(field for field in columns if field.name not in metadata.partition_columns)
    whole = Logged(schema, [stored[name] for name in schema.names])
    # Flattened, these fail where only some of the files have a deletion vector.
    actions = pa.table(table.get_add_actions(flatten=False))
    partitions = {}
    for name in metadata.partition_columns if len(actions) else ():
        values = actions.select(["partition"]).flatten()
        key = name if f"partition.{name}" in values.column_names else stored[name]
        partitions[name] = values[f"partition.{key}"].cast(columns.field(name).type)
    deleted = _deleted_rows(table) if "deletionVectors" in features else {}
    scheme = "" if filesystem is None else f"{str(source).partition('://')[0]}://"
    files = []
    for row, entry in enumerate(actions["path"].to_pylist()):
        path = _path_of(entry, root, scheme, source)
        rows = deleted.pop(unquote(entry), None)
        files.append(
            DataFile(
                printable(scheme + path),
                path,
                actions["size_bytes"][row].as_py(),
                filesystem,
                {name: values[row] for name, values in partitions.items()},
                logged=whole if rows is None else Logged(schema, whole.stored_names, rows),
            )
        )
    if deleted:
        raise InputError(f"{shown(source)} marks deleted rows in files outside it. {_EXPORT}")
    return sorted(files, key=lambda file: file.path)


def _stored_name(field: pa.Field, mapping: str) -> str:
    """What the files call a column. Where the log gives no physical name, it is the column's."""
    physical = (field.metadata or {}).get(_PHYSICAL_NAME) if mapping == "name" else None
    return str(physical.decode() if physical else field.name)


def _path_of(entry: str, root: str, scheme: str, source: Location) -> str:
    """A log names a file by a relative URI, or in a shallow clone by an absolute one."""
    if not re.match(r"\w+:/", entry):
        return posixpath.join(root, unquote(entry))
    if not scheme and entry.startswith("file:"):
        return local_path(re.sub("^file:/+", "file:///", entry))
    raise InputError(f"The Delta Lake table {shown(source)} has files in another place. {_EXPORT}")


def _deleted_rows(table: Any) -> dict[str, Any]:
    """By a file's path within the table, the positions of its deleted rows."""
    root = unquote(urlsplit(table.table_uri).path).rstrip("/") + "/"
    deleted = {}
    for batch in pa.RecordBatchReader.from_stream(table.deletion_vectors()):
        for uri, kept in zip(batch["filepath"].to_pylist(), batch["selection_vector"], strict=True):
            path = unquote(urlsplit(uri).path).removeprefix(root)
            deleted[path] = np.flatnonzero(~kept.values.to_numpy(zero_copy_only=False))
    return deleted


def _login(uri: str) -> tuple[str, dict[str, str]]:
    """Say to deltalake what pyarrow's form of an S3 URI says. Other stores use the environment."""
    parts = urlsplit(uri)
    query = dict(parse_qsl(parts.query))
    if parts.scheme != "s3":
        return uri.partition("?")[0], {}
    options = {}
    if parts.username:
        options["aws_access_key_id"] = unquote(parts.username)
        options["aws_secret_access_key"] = unquote(parts.password or "")
    if "region" in query:
        options["aws_region"] = query["region"]
    if endpoint := query.get("endpoint_override"):
        scheme = query.get("scheme", "https")
        options["aws_endpoint_url"] = endpoint if "://" in endpoint else f"{scheme}://{endpoint}"
        options["aws_allow_http"] = str(options["aws_endpoint_url"].startswith("http:")).lower()
    return f"s3://{parts.hostname}{parts.path}", options
