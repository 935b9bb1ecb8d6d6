"""The wall clock steps while a meal heats. A preloaded library shifts it for the fleet's own processes alone."""

import contextlib
import os
import select
import shutil
import signal
import struct
import subprocess
import sys
import time
from pathlib import Path

import pytest

from mws_cli.testing import MWS, LiveFleet
from mws_core.runtime.processes import end_with_parent

HOUR = 3600
SCENARIO = """
site:
  locations: {kitchen: {x: 0, y: 0}, lounge: {x: 0.5, y: 0}}
  lanes: [{from: kitchen, to: lounge}]
robots:
  - name: waiter
    start: kitchen
    machines: [oven]
    payloads:
      oven: {type: microwave, pins: mock, mock_folder: PINS, relay: 17, door_closed: 27, done: 22, stall_time: 10}
products:
  meal:
    process: [{item: meal, machine: oven, duration: 600}]
    deliver: [{duration: 0}]
  note:
    deliver: [{duration: 0}]
"""
LONE_NODE = """
import os, time, rclpy
from mws_ros.running import run_node
from mws_ros.timers import steady_timer

def make():
    node = rclpy.create_node("lone")
    steady_timer(node, 0.1, lambda: os.write(1, b"%f " % time.time()))
    return node

run_node(make)
"""


class WallClock:
    """The clock of one computer: every process that is started with its `environment`."""

    def __init__(self, file, library):
        self._file = file
        file.write_bytes(bytes(8))
        self.environment = {"LD_PRELOAD": str(library), "SHIFTED_CLOCK": str(file)}

    def shift(self, seconds):
        with self._file.open("r+b") as file:
            file.write(struct.pack("q", seconds))


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    if not shutil.which("c++"):
        pytest.skip("needs a C++ compiler")
    built = tmp_path_factory.mktemp("clock") / "shifted_clock.so"
    source = Path(__file__).parents[1] / "shifted_clock.cpp"
    subprocess.run(["c++", "-shared", "-fPIC", "-o", built, source, "-ldl"], check=True)
    return built


def test_a_node_that_hears_nothing_keeps_its_timer_through_steps(ros_env, tmp_path, library):
    """Nothing but the step's own detection can end the wait that is under way."""
    clock = WallClock(tmp_path / "time", library)
    environment = os.environ | clock.environment
    command = [sys.executable, "-c", LONE_NODE]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, preexec_fn=end_with_parent) as node:
        try:
            for hours in (0, -1, -2, -3, 1):
                while Path(f"/proc/{node.pid}/stat").read_text().rpartition(")")[2].split()[0] == "R":
                    os.sched_yield()  # The step must come in mid-wait.
                clock.shift(hours * HOUR)
                for _ in range(3):
                    assert select.select([node.stdout], [], [], 60)[0], f"the node froze at {hours} h"
                    *_, seen = os.read(node.stdout.fileno(), 65536).split()
                assert round((float(seen) - time.time()) / HOUR) == hours
        finally:
            node.kill()


@contextlib.contextmanager
def robot_computer(folder, clock):
    arguments = ["up", folder / "fleet.yaml", "--robots", "waiter", "--no-server", "--state-dir", folder / "robot"]
    with subprocess.Popen([*MWS, *arguments], env=os.environ | clock.environment, preexec_fn=end_with_parent) as robot:
        try:
            yield
        finally:
            robot.send_signal(signal.SIGINT)


def test_steps_both_ways_on_one_computer_and_on_all_stop_nothing(ros_env, tmp_path, monkeypatch, library):
    (tmp_path / "fleet.yaml").write_text(SCENARIO.replace("PINS", str(tmp_path)))
    robot_clock = WallClock(tmp_path / "robot.time", library)
    server_clock = WallClock(tmp_path / "server.time", library)
    for name, value in server_clock.environment.items():
        monkeypatch.setenv(name, value)
    server = LiveFleet(tmp_path, tmp_path / "fleet.yaml", "--robots", "none", "--lost-after", 60)

    def heated():
        held = [job for job in fleet.robot("waiter").jobs if job.id == meal]
        steps = [step for job in held for step in job.steps if step.type == "process"]
        assert all(step.state == "running" for step in steps), steps
        return sum(step.elapsed for step in steps)

    with robot_computer(tmp_path, robot_clock), server as fleet:
        meal = fleet.order("meal", "lounge")
        fleet.wait(lambda: fleet.robot("waiter") and heated(), "the heating")
        # Back and forward on the robot, then on the server, then on both.
        for on_robot, on_server in [(-1, 0), (1, 0), (1, -1), (1, 1), (-1, -1), (1, 1)]:
            robot_clock.shift(on_robot * HOUR)
            server_clock.shift(on_server * HOUR)
            enough = heated() + 1.1
            fleet.wait(lambda: heated() > enough, "the heating to go on")  # noqa: B023
            note = fleet.order("note", "lounge")
            assert round((fleet.job(note).submitted_utc - time.time()) / HOUR) == on_server
            fleet.wait(lambda: note in [action.job for action in fleet.plan.actions] or fleet.job(note).robot)  # noqa: B023
            assert (tmp_path / "GPIO17").read_text() == "1\n"
        (tmp_path / "GPIO22").write_text("0")
        fleet.wait_for_state([job.job.id for job in fleet.client.all_jobs()], "delivered")
        assert fleet.job(meal).finished_at < HOUR / 2
