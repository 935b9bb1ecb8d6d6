"""A real cupsd on loopback with a config of its own. Its one queue prints into a folder, the tray."""

import shutil
import socket
import subprocess
from pathlib import Path

import pytest
from payload_bench import until

PDF = b"""%PDF-1.4
1 0 obj <</Type /Catalog /Pages 2 0 R>> endobj
2 0 obj <</Type /Pages /Kids [3 0 R] /Count 1>> endobj
3 0 obj <</Type /Page /Parent 2 0 R /MediaBox [0 0 595 842]>> endobj
trailer <</Root 1 0 R>>
%%EOF
"""

# A CUPS backend stands where the paper would be. It reports the reason in the file `trouble` until that is gone.
_BACKEND = """#!/bin/sh
cd "{folder}"
if [ -e trouble ]; then
    reason=$(cat trouble)
    [ "$reason" = broken ] && echo "ERROR: the fuser is broken" >&2 && exit 1
    echo "STATE: +$reason" >&2
    trap 'echo "STATE: -$reason" >&2; exit 0' TERM
    while [ -e trouble ]; do sleep 0.05; done
    echo "STATE: -$reason" >&2
fi
cat ${{6:+"$6"}} > "tray/$1.pdf"
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class PrivateCups:
    def __init__(self, folder, *settings):
        self._cupsd = shutil.which("cupsd") or shutil.which("cupsd", path="/usr/sbin")
        if not self._cupsd:
            pytest.skip("cupsd is not installed (Debian: cups-daemon)")
        self.folder, self.port = Path(folder), free_port()
        self.uri = f"ipp://127.0.0.1:{self.port}/printers/office"
        self._process = None
        for name in ("bin/backend", "spool/tmp", "cache", "state", "tray", "ssl"):
            (self.folder / name).mkdir(parents=True)
        (self.folder / "bin/daemon").symlink_to("/usr/lib/cups/daemon")
        backend = self.folder / "bin/backend/tray"
        backend.write_text(_BACKEND.format(folder=folder))
        backend.chmod(0o700)  # cupsd runs such a backend as its own user, who can reach the folder.
        places = {"ServerRoot": "", "ServerBin": "bin", "RequestRoot": "spool", "TempDir": "spool/tmp"}
        places |= {"CacheDir": "cache", "StateDir": "state", "ServerKeychain": "ssl", "Printcap": "printcap"}
        places |= {"AccessLog": "access.log", "ErrorLog": "error.log", "PageLog": "page.log"}
        self._write("cups-files.conf", *(f"{key} {self.folder / name}" for key, name in places.items()))
        self._write("cupsd.conf", f"Listen 127.0.0.1:{self.port}", "Browsing No", "DirtyCleanInterval 0", *settings)
        queue = ("DeviceURI tray:/", "State Idle", "Accepting Yes", "ErrorPolicy abort-job")
        self._write("printers.conf", "<Printer office>", *queue, "</Printer>")

    def start(self):
        files = ["-c", self.folder / "cupsd.conf", "-s", self.folder / "cups-files.conf"]
        self._process = subprocess.Popen([self._cupsd, "-f", *files])
        until(self._listens)

    def stop(self):
        if self._process:
            self._process.terminate()
            self._process.wait(60)

    def trouble(self, reason):
        if reason:
            self._write("trouble", reason)
        else:
            (self.folder / "trouble").unlink(missing_ok=True)

    def printed(self):
        return [page.read_bytes() for page in sorted((self.folder / "tray").iterdir())]

    def _listens(self):
        assert self._process.poll() is None, (self.folder / "error.log").read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def _write(self, name, *lines):
        (self.folder / name).write_text("".join(f"{line}\n" for line in lines))

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.trouble(None)
        self.stop()
