"""Starts a fleet's processes, starts again any that dies, and leaves none behind."""

import dataclasses
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path

from mws_bringup.nodes import REFUSED, RESTART_DELAY, Fleet, NodeSpec
from mws_core import InputError
from mws_core.reloading.local_scenario import LAUNCH_VARIABLE
from mws_core.runtime.processes import end_with_parent as end_with_parent

_LAUNCH = "ros2 launch"
"""The label of the one process that runs all nodes, where there is such."""
_GRACE = 15
"""Real seconds that the processes get to end, before they are killed."""
_ROUTINE = re.compile(rf"\[INFO\]|process has died .*exit code {REFUSED},")
_REFUSAL = re.compile(r"(?:\[[^\]]+\] )?error: (.*)")


def has_launch() -> bool:
    """Whether `ros2 launch` is there, and can find this package."""

    def indexed(package: str) -> bool:
        prefixes = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
        return any(Path(prefix, "share/ament_index/resource_index/packages", package).exists() for prefix in prefixes)

    return shutil.which("ros2") is not None and indexed("ros2launch") and indexed("mws_bringup")


def node_command(spec: NodeSpec) -> list[str]:
    """The command line that starts the node `spec` on this Python, with no need of `ros2`."""
    # JSON is YAML, and its quotes keep a folder named 123 a string.
    values = (
        f"{name}:={json.dumps(value, ensure_ascii=False)}" for name, value in spec.parameters.items() if value != ""
    )
    parameters = [word for value in values for word in ("-p", value)]
    return [sys.executable, "-m", spec.module, "--ros-args", "-r", f"__ns:=/{spec.namespace}", *parameters]


class Supervisor:
    """Keeps the nodes of `fleet` running: through `ros2 launch` where there is one, and else a process for each.

    Whatever they print goes to `complain`, but for their routine log lines, which repeat their events.
    """

    def __init__(self, fleet: Fleet, complain: Callable[[str], None]) -> None:
        self._complain = complain
        self._environment = os.environ | {LAUNCH_VARIABLE: fleet.launch}
        if has_launch():
            given = [f"{name}:={value}" for name, value in dataclasses.asdict(fleet.arguments).items() if value]
            self._commands = {_LAUNCH: ["ros2", "launch", "--noninteractive", "mws_bringup", "fleet.launch.py", *given]}
        else:
            self._commands = {spec.label: node_command(spec) for spec in fleet.nodes}
        self._processes: dict[str, tuple[subprocess.Popen[str], threading.Thread]] = {}
        self._due = dict.fromkeys(self._commands, 0.0)
        self._refusal = ""
        self._added: set[str] = set()
        self.quiet = False
        """Set once the fleet is ending: a process that ends is then not reported or started again."""

    def add(self, spec: NodeSpec) -> None:
        """Keep one more node running. If it refuses its input, that is told, and the fleet goes on without it."""
        self._commands[spec.label] = node_command(spec)
        self._added.add(spec.label)
        if spec.label not in self._processes:  # else it is still ending, and then starts again
            self._due[spec.label] = 0

    def remove(self, spec: NodeSpec) -> None:
        """End a node for good. One that `ros2 launch` runs stays, with nothing to do."""
        self._commands.pop(spec.label, None)
        self._due.pop(spec.label, None)
        if spec.label in self._processes:
            self._processes[spec.label][0].send_signal(signal.SIGINT)

    def tend(self) -> None:
        """Start each process that is due, whether for the first time or after it has died.

        Call this often, on the main thread. Raises InputError once a node has refused its input, or the launch has
        ended.
        """
        for label, (process, reader) in list(self._processes.items()):
            if process.poll() is None or self.quiet:
                continue
            reader.join(2)
            del self._processes[label]
            if label not in self._commands:
                continue
            if process.returncode == REFUSED and label in self._added:
                self._complain(f"{label} cannot start, and the fleet goes on without it")
                continue
            if process.returncode == REFUSED or label == _LAUNCH:
                raise InputError(self._refusal or f"{label} ended with status {process.returncode}")
            self._complain(f"{label} ended with status {process.returncode}, and starts again")
            self._due[label] = time.monotonic() + RESTART_DELAY
        for label in [label for label, due in self._due.items() if due <= time.monotonic()]:
            del self._due[label]
            self._start(label)

    def stop(self) -> None:
        """Interrupt every process, and kill any that does not end in time."""
        self.quiet = True
        processes = [process for process, _ in self._processes.values()]
        for process in processes:
            process.send_signal(signal.SIGINT)
        deadline = time.monotonic() + _GRACE
        for process in processes:
            try:
                process.wait(max(0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def _start(self, label: str) -> None:
        process = subprocess.Popen(
            self._commands[label],
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            preexec_fn=end_with_parent,
        )
        reader = threading.Thread(target=self._read, args=(label, process), daemon=True)
        reader.start()
        self._processes[label] = process, reader

    def _read(self, label: str, process: "subprocess.Popen[str]") -> None:
        assert process.stdout
        with process.stdout as lines:
            for line in map(str.rstrip, lines):
                refusal = _REFUSAL.fullmatch(line)
                if refusal and label not in self._added:
                    self._refusal = self._refusal or refusal[1]
                elif line and not (self.quiet or self._refusal or _ROUTINE.search(line)):
                    self._complain(line if label == _LAUNCH else f"[{label}] {line}")
