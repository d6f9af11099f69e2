"""Object stores, through pyarrow's S3 client and a stand-in server on loopback."""

import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit

import pyarrow as pa
import pyarrow.fs
import pyarrow.parquet as pq
import pytest

from extdiam_connectors import ConnectorError

pytestmark = pytest.mark.skipif(not hasattr(pa.fs, "S3FileSystem"), reason="pyarrow has no S3")


def parquet(**columns):
    sink = pa.BufferOutputStream()
    pq.write_table(pa.table(columns), sink)
    return sink.getvalue().to_pybytes()


OBJECTS = {
    "set/_SUCCESS": b"",
    "set/day=1/part.parquet": parquet(a=[1], b=[2]),
    "set/day=2/part.parquet": parquet(a=[2], b=[3]),
    "edges.csv": b"from,to\n7,8\n",
}


class Bucket(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        bucket, _, key = unquote(url.path)[1:].partition("/")
        status, body = (200, OBJECTS[key]) if key in OBJECTS else (404, b"")
        if bucket == "closed":
            status, body = 403, b""
        elif not key:
            prefix = parse_qs(url.query).get("prefix", [""])[0]
            items = "".join(
                f"<Contents><Key>{name}</Key><Size>{len(data)}</Size></Contents>"
                for name, data in OBJECTS.items()
                if name.startswith(prefix)
            )
            items += f"<KeyCount>{items.count('<Key>')}</KeyCount>"
            status, body = 200, f"<ListBucketResult>{items}</ListBucketResult>".encode()
        elif span := re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", "")):
            status, body = 206, body[int(span[1]) : int(span[2]) + 1]
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(body)

    do_HEAD = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture
def uri(monkeypatch):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    with ThreadingHTTPServer(("127.0.0.1", 0), Bucket) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        query = f"scheme=http&region=us-east-1&endpoint_override=127.0.0.1:{server.server_port}"
        yield lambda path: f"s3://me:hunter2@{path}?{query}"
        server.shutdown()


def test_file_folder_and_glob(read, uri):
    assert read(uri("bucket/edges.csv")).edges == [(7, 8)]
    assert read(uri("bucket/set")).edges == read(uri("bucket/set/")).edges == [(1, 2), (2, 3)]
    assert read(uri("bucket/set/*=2/*.parquet")).edges == [(2, 3)]
    assert read(uri("bucket/**/*.csv")).edges == [(7, 8)]


def test_failures_show_no_password(read, refusal, uri):
    assert refusal(uri("bucket/absent")).startswith("s3://bucket/absent does not exist")
    with pytest.raises(ConnectorError, match="Cannot reach s3://closed/x") as caught:
        read(uri("closed/x"))
    assert "hunter2" not in str(caught.value)
