"""A server on loopback that stands for GitHub and the Hub, and fails as it is told to."""

import hashlib
import io
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pyarrow
import pyarrow.parquet


class Loopback(ThreadingHTTPServer):
    """Each file is at its own path, and that redirects to where the bytes are, as on both hosts.

    faults: by path, what the next requests for the bytes get: a status, a status with headers,
    "cut" for half of the body, or "garbled" for a body with a byte changed.
    requests: the path, the Range header and the number of bytes sent, for each request for bytes.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files, self.faults, self.requests = {}, {}, []
        self.serves_ranges = True
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def bytes_sent(self):
        return sum(n_bytes for _, _, n_bytes in self.requests)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, path = self.server, self.path.removeprefix("/storage")
        if path not in server.files:
            return self.answer(404)
        if path == self.path:
            return self.answer(302, {"Location": f"/storage{path}"})
        fault = server.faults[path].pop(0) if server.faults.get(path) else None
        status, headers, body = self.content(server.files[path])
        if isinstance(fault, int | tuple):
            status, headers = fault if isinstance(fault, tuple) else (fault, {})
            body = b""
        if fault == "garbled":
            middle = len(body) // 2
            body = body[:middle] + bytes([body[middle] ^ 255]) + body[middle + 1 :]
        sent = body[: len(body) // 2] if fault == "cut" else body
        server.requests.append((path, self.headers["Range"], len(sent)))
        return self.answer(status, headers, sent, len(body))

    def content(self, data):
        headers = {"ETag": f'"{hashlib.sha256(data).hexdigest()}"'}
        asked = re.fullmatch(r"bytes=(\d+)-(\d*)", self.headers["Range"] or "")
        is_same = self.headers["If-Range"] in (None, headers["ETag"])
        if not (asked and is_same and self.server.serves_ranges):
            return 200, headers, data
        first, last = int(asked[1]), min(int(asked[2] or len(data)), len(data) - 1)
        if first > last:
            return 416, {}, b""
        headers["Content-Range"] = f"bytes {first}-{last}/{len(data)}"
        return 206, headers, data[first : last + 1]

    def answer(self, status, headers=None, body=b"", length=0):
        self.send_response(status)
        for name, value in {**(headers or {}), "Content-Length": length}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        """A request is no news."""


def fineweb_path(subset):
    return f"/datasets/HuggingFaceFW/fineweb-2/resolve/main/data/{subset}/train/000_00000.parquet"


def parquet(texts, group_size=100, **columns):
    file = io.BytesIO()
    table = pyarrow.table({"id": list(map(str, range(len(texts)))), "text": texts, **columns})
    pyarrow.parquet.write_table(table, file, row_group_size=group_size)
    return file.getvalue()
