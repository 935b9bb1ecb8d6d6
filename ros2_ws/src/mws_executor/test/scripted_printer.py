"""A small IPP server on loopback, for the quirks of printers that cupsd does not have. It shares no code with mws."""

import http.server
import struct
import threading

PRINT_JOB, CANCEL_JOB, GET_JOB, GET_JOBS, GET_PRINTER = 2, 8, 9, 10, 11
PROCESSING, CANCELLED, COMPLETED = 5, 7, 9
NOT_FOUND = 0x0406


def attribute(tag, name, value):
    raw = struct.pack(">i", value) if isinstance(value, int) else value
    return struct.pack(">bh", tag, len(name)) + name.encode() + struct.pack(">h", len(raw)) + raw


def read_request(body):
    """The operation, and its attributes in the order sent."""
    attributes = {}
    at = 9
    while body[at] != 3:
        parts = []
        at += 1
        for _ in ("name", "value"):
            (size,) = struct.unpack_from(">h", body, at)
            parts.append(body[at + 2 : at + 2 + size])
            at += 2 + size
        attributes.setdefault(parts[0].decode(), parts[1])
    return body[3], attributes


class ScriptedPrinter:
    """`jobs` holds `[name, state]` by id. `statuses` are the HTTP statuses for the next documents."""

    def __init__(self, tls=None, rename=lambda name: name, padding=b""):
        self.jobs = {}
        self.requests = []
        self.statuses = []
        self.reasons = [b"none"]
        self.printer_state = 3
        self._rename = rename
        self._padding = padding
        printer = self

        class Handler(http.server.BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"]))
                status, answer = printer._answer(*read_request(body))
                self.wfile.write(b"HTTP/1.0 %d -\r\nContent-Length: %d\r\n\r\n%b" % (status, len(answer), answer))

        self._server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.uri = f"{'ipps' if tls else 'ipp'}://127.0.0.1:{self._server.server_port}/ipp/print"

    def _answer(self, operation, attributes):
        self.requests.append((operation, list(attributes)))
        status = 0
        groups = b""
        job_id = int.from_bytes(attributes.get("job-id", b""), "big")
        if operation == PRINT_JOB:
            if self.statuses:
                return self.statuses.pop(0), b""
            self.jobs[len(self.jobs) + 1] = [self._rename(attributes["job-name"]), PROCESSING]
            groups = self._job(len(self.jobs))
        elif operation == GET_JOBS:
            finished = attributes["which-jobs"] == b"completed"
            groups = b"".join(self._job(i) for i, job in self.jobs.items() if (job[1] != PROCESSING) == finished)
        elif operation == GET_PRINTER:
            names = ["printer-state-reasons", *[""] * (len(self.reasons) - 1)]
            groups = b"\x04" + attribute(0x23, "printer-state", self.printer_state)
            groups += attribute(0x41, "printer-state-message", b"Ready")
            groups += b"".join(attribute(0x44, *pair) for pair in zip(names, self.reasons, strict=True))
        elif job_id not in self.jobs:
            status = NOT_FOUND
        elif operation == CANCEL_JOB:
            self.jobs[job_id][1] = CANCELLED
        else:
            groups = self._job(job_id)
        head = struct.pack(">bbhib", 1, 1, status, 1, 1) + attribute(0x47, "attributes-charset", b"utf-8")
        return 200, head + self._padding + groups + self._padding + b"\x03"

    def _job(self, job_id):
        name, state = self.jobs[job_id]
        with_language = b"\x00\x02en" + struct.pack(">h", len(name)) + name
        fields = (0x21, "job-id", job_id), (0x36, "job-name", with_language), (0x23, "job-state", state)
        return b"\x02" + b"".join(attribute(*field) for field in fields)

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()
