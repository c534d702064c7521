"""A server on loopback that stands for GitHub and the Hub, and fails as it is told to."""

import hashlib
import io
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pyarrow
import pyarrow.parquet


class Loopback(ThreadingHTTPServer):
    """Each file is at its own path, and that redirects to where the bytes are, as on both hosts.

    faults: by path, what the next requests for the bytes get: a status, "cut" for half of the
        body, or "garbled" for a body with a byte changed.
    requests: the path and the number of bytes sent, for each request for bytes.
    token: if it is set, only a request that bears it is answered.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files, self.faults, self.requests = {}, {}, []
        self.token = None
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def bytes_sent(self):
        return sum(n_bytes for _, n_bytes in self.requests)

    def serve_text(self, text, *files, revision=None):
        """Serve a HubText's files as the Hub's API lists them, and return the first one's path."""
        revision = revision or text.revision
        named = {f"{text.folder}/{n:03}.parquet": data for n, data in enumerate(files)}
        listing = [
            {"type": "file", "path": name, "size": len(data), "oid": hashlib.sha1(data).hexdigest()}
            for name, data in reversed(named.items())
        ]
        api, root = f"/api/datasets/{text.dataset}", f"/datasets/{text.dataset}/resolve/{revision}"
        self.files[f"{api}/revision/{revision}"] = json.dumps({"id": text.dataset}).encode()
        self.files[f"{api}/tree/{revision}/{text.folder}"] = json.dumps(listing).encode()
        self.files |= {f"{root}/{name}": data for name, data in named.items()}
        return f"{root}/{min(named)}"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, asked = self.server, unquote(urlsplit(self.path).path)
        path = asked.removeprefix("/storage")
        if server.token and self.headers["Authorization"] != f"Bearer {server.token}":
            return self.answer(401)
        if path not in server.files:
            return self.answer(404)
        if path == asked and not path.startswith("/api/"):
            return self.answer(302, {"Location": f"/storage{path}"})
        fault = server.faults[path].pop(0) if server.faults.get(path) else None
        status, headers, body = self.content(server.files[path])
        if isinstance(fault, int):
            status, headers, body = fault, {}, b""
        if fault == "garbled":
            middle = len(body) // 2
            body = body[:middle] + bytes([body[middle] ^ 255]) + body[middle + 1 :]
        sent = body[: len(body) // 2] if fault == "cut" else body
        server.requests.append((path, len(sent)))
        return self.answer(status, headers, sent, len(body))

    def content(self, data):
        asked = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers["Range"] or "")
        if not asked:
            return 200, {}, data
        first, last = int(asked[1]), min(int(asked[2]), len(data) - 1)
        return 206, {"Content-Range": f"bytes {first}-{last}/{len(data)}"}, data[first : last + 1]

    def answer(self, status, headers=None, body=b"", length=0):
        self.send_response(status)
        for name, value in {**(headers or {}), "Content-Length": length}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        """A request is no news."""


def parquet(texts, group_size=100, **columns):
    file = io.BytesIO()
    table = pyarrow.table({"id": list(map(str, range(len(texts)))), "text": texts, **columns})
    pyarrow.parquet.write_table(table, file, row_group_size=group_size)
    return file.getvalue()
