"""A private Mosquitto on loopback, and the vehicles as processes."""

import bisect
import contextlib
import getpass
import json
import math
import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from mws_core.model.drivers.vda5050_settings import Vda5050Settings
from mws_executor.bases.vda5050.broker import BrokerLink
from vehicles.schemas import checked

HERE = Path(__file__).resolve().parent
NODE_MODULES = HERE.parents[4] / ".mws/npm/node_modules"


def until(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return value


def _program(name):
    return shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin") or pytest.skip(f"needs {name}")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Mosquitto:
    """`plain` is its open address, which the vehicles use. `secured` are the settings for TLS with a password."""

    def __init__(self, folder):
        self._program = _program("mosquitto")
        self._ports = free_port(), free_port()
        self.plain = f"mqtt://127.0.0.1:{self._ports[0]}"
        certificate, key, passwords, login = (folder / name for name in ("ca.pem", "key.pem", "passwords", "login"))
        request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=broker"
        names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
        subprocess.run([_program("openssl"), *request.split(), *names], check=True, capture_output=True)
        subprocess.run([_program("mosquitto_passwd"), "-c", "-b", passwords, "mws", "open:sesame"], check=True)
        login.write_text("mws:open:sesame\n")
        broker = f"mqtts://127.0.0.1:{self._ports[1]}"
        self.secured = {"broker": broker, "ca_file": str(certificate), "credentials": str(login)}
        self._config = folder / "mosquitto.conf"
        self._config.write_text(
            f"user {getpass.getuser()}\nper_listener_settings true\nlog_dest none\nset_tcp_nodelay true\n"
            f"listener {self._ports[0]} 127.0.0.1\nallow_anonymous true\n"
            f"listener {self._ports[1]} 127.0.0.1\npassword_file {passwords}\ncertfile {certificate}\nkeyfile {key}\n"
        )
        self.start()

    def start(self):
        self._process = subprocess.Popen([self._program, "-c", self._config])
        until(self._listens, "Mosquitto")

    def close(self):
        self._process.kill()
        self._process.wait()

    def _listens(self):
        assert self._process.poll() is None, "Mosquitto has ended"
        with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", self._ports[1])):
            return True


def base_of(serial, **keys):
    """A robot's `base` for one of these vehicles."""
    return {"type": "vda5050", "manufacturer": "acme", "serial": serial, **keys}


class Vehicle:
    """The vehicle of the `kind` "lib" or "sdk". Only the first has a `track`, modes, and a link with a `loss`."""

    def __init__(self, kind, broker, folder, serial, x=0, y=0, **more):
        self._file = folder / f"{serial}.track"
        self._given = {"map": "map", "speed": 1, "charge": 80, "loss": 0, **more}
        self._given |= {"broker": broker.plain, "serial": serial, "x": x, "y": y, "track": str(self._file)}
        self._has_track = kind == "lib"
        if kind == "sdk":
            pytest.importorskip("vda5050", reason="needs vda5050-sdk")
            self._command = [sys.executable, HERE / "sdk_vehicle.py"]
        elif (NODE_MODULES / "vda-5050-lib").is_dir():
            self._command = [_program("node"), HERE / "lib_vehicle.js"]
        else:
            pytest.skip("needs `npm install --prefix .mws/npm vda-5050-lib@1.4.0`")
        self._file.write_text("")
        self.start()

    def start(self):
        """Start it, where it last was."""
        if track := self.track:
            _, self._given["x"], self._given["y"] = track[-1]
        command = [*self._command, json.dumps(self._given)]
        environment = {**os.environ, "NODE_PATH": str(NODE_MODULES)}
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, text=True, env=environment)
        if self._has_track:
            until(lambda: len(self.track) > len(track) + 2, "the vehicle to start")

    def close(self):
        self._process.kill()
        self._process.communicate()

    def switch_to(self, mode):
        print(mode, file=self._process.stdin, flush=True)

    @property
    def track(self):
        """Its true positions, as (time, x, y)."""
        return _points(self._file.read_text().split("\n")[:-1])

    @property
    def is_moving(self):
        with self._file.open() as file:
            file.seek(max(0, self._file.stat().st_size - 500))
            points = _points(file.read().split("\n")[1:-1])
        return len(points) > 1 and points[-1][1:] != points[-2][1:]


def _points(lines):
    return [tuple(map(float, line.split())) for line in lines]


def closest_approach(one, other):
    """The least metres between two tracks of (time, x, y)."""
    times = [time for time, *_ in other]
    gaps = []
    for moment, *here in one:
        after = bisect.bisect(times, moment)
        if 0 < after < len(other):
            (t0, *before), (t1, *then) = other[after - 1 : after + 1]
            there = [a + (b - a) * (moment - t0) / (t1 - t0) for a, b in zip(before, then, strict=True)]
            gaps.append(math.dist(here, there))
    return min(gaps)


class Listener:
    """Hears all that is sent to any vehicle, and checks it against the official schemas."""

    def __init__(self, broker):
        settings = Vda5050Settings.model_validate(base_of("any", broker=broker.plain))
        self.link = BrokerLink(settings, ["+/+/+/+/order", "+/+/+/+/instantActions"])
        self._heard = []
        until(lambda: not self.link.trouble, "the broker")

    def heard(self):
        self._heard += [checked(*message) for message in self.link.receive()]
        return self._heard

    def close(self):
        self.link.close()
