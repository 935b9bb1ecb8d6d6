"""A webhook's receiver on loopback, which checks posts with the manual's own code."""

import json
import queue
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import NamedTuple

DOCS = Path(__file__).resolve().parents[4] / "docs"
SECRET = b"a secret for the tests only"


class Post(NamedTuple):
    path: str
    headers: dict
    body: bytes

    @property
    def content(self):
        return json.loads(self.body)

    def is_signed_with(self, secret):
        names = {}
        exec(re.search(r"```python\n(.*?)```", (DOCS / "api.md").read_text(), re.DOTALL)[1], names)
        return names["is_genuine"](secret, self.headers, self.body)


class Receiver:
    """Answers with each of `statuses`, or (status, headers), and then with 204, but only while `is_awake` is set."""

    def __init__(self, statuses=()):
        self.posts = posts = queue.Queue()
        self.is_awake = is_awake = threading.Event()
        is_awake.set()
        answers = iter(statuses)

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                posts.put(Post(self.path, dict(self.headers), self.rfile.read(int(self.headers["Content-Length"]))))
                is_awake.wait(60)
                answer = next(answers, 204)
                status, headers = answer if isinstance(answer, tuple) else (answer, {"Location": "/elsewhere"})
                self.send_response(status)
                for name, value in headers.items():
                    self.send_header(name, value)
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}/hook/private-part"
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def next(self):
        return self.posts.get(timeout=90)

    def close(self):
        self.is_awake.set()
        self._server.shutdown()
        self._server.server_close()
