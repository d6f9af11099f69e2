"""Delta Lake tables as Databricks and Spark write them. deltalake cannot write these."""

import json
import struct
import uuid
import zlib
from pathlib import Path
from urllib.parse import quote

import pyarrow as pa
import pyarrow.parquet as pq

MAPPING = "delta.columnMapping"


class DeltaLog:
    """`columns` gives each column's physical name, or None. All are integers."""

    def __init__(self, root, columns, *, mode=None, partitions=()):
        self.root, self._version = Path(root), 0
        (self.root / "_delta_log").mkdir(parents=True)
        fields = []
        for number, (name, physical) in enumerate(columns.items(), 1):
            mapped = {f"{MAPPING}.id": number, f"{MAPPING}.physicalName": physical}
            metadata = mapped if physical else {}
            fields.append({"name": name, "type": "long", "nullable": True, "metadata": metadata})
        features = ["deletionVectors", "columnMapping"]
        protocol = {"minReaderVersion": 3, "minWriterVersion": 7}
        protocol |= {"readerFeatures": features, "writerFeatures": features}
        configuration = {f"{MAPPING}.mode": mode, f"{MAPPING}.maxColumnId": str(len(fields))}
        metadata = {
            "id": str(uuid.UUID(int=1)),
            "format": {"provider": "parquet", "options": {}},
            "schemaString": json.dumps({"type": "struct", "fields": fields}),
            "partitionColumns": list(partitions),
            "configuration": configuration if mode else {},
        }
        self.commit({"protocol": protocol}, {"metaData": metadata})

    def commit(self, *actions):
        path = self.root / "_delta_log" / f"{self._version:020}.json"
        path.write_text("\n".join(map(json.dumps, actions)))
        self._version += 1

    def added(self, name, columns, partition=()):
        """Write a data file, and give the action that adds it."""
        path, table = self.root / name, pa.table(columns)
        path.parent.mkdir(parents=True, exist_ok=True)
        pq.write_table(table, path)
        add = {"path": quote(name), "size": path.stat().st_size, "partitionValues": dict(partition)}
        add |= {"modificationTime": 0, "dataChange": True}
        return {"add": add | {"stats": json.dumps({"numRecords": len(table)})}}

    def deleted(self, added, rows):
        """The actions that put a deletion vector on a file."""
        # A portable 64-bit Roaring bitmap with one array container.
        header = struct.pack("<IQIIIHHI", 1681511377, 1, 0, 12346, 1, 0, len(rows) - 1, 16)
        bitmap = header + struct.pack(f"<{len(rows)}H", *rows)
        framed = struct.pack(">BI", 1, len(bitmap)) + bitmap + struct.pack(">I", zlib.crc32(bitmap))
        # Z85 spells a UUID of zeros as twenty of them.
        (self.root / f"deletion_vector_{uuid.UUID(int=0)}.bin").write_bytes(framed)
        vector = {"storageType": "u", "pathOrInlineDv": "0" * 20, "offset": 1}
        vector |= {"sizeInBytes": len(bitmap), "cardinality": len(rows)}
        remove = {"path": added["add"]["path"], "dataChange": True}
        return {"remove": remove}, {"add": added["add"] | {"deletionVector": vector}}
