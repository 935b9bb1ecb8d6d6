"""A fleet on real Nav2 stacks, started by `ros2 launch` as a user would."""

import contextlib
import math
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
import yaml

from mws_cli.testing import LiveFleet
from mws_gazebo.needs import missing

DOCS = Path(__file__).resolve().parents[4] / "docs"
EXAMPLES = DOCS.parent / "examples"
PATIENCE = 900


def needs_stack(gazebo):
    absent = missing(gazebo) + [tool for tool in ["ros2", *["Xvfb"] * gazebo] if not shutil.which(tool)]
    return pytest.mark.skipif(bool(absent), reason=f"needs a sourced ROS 2 with {', '.join(absent)}")


def example(name):
    return yaml.safe_load((EXAMPLES / name).read_text())


def save(scenario, folder):
    (path := folder / "scenario.yaml").write_text(yaml.safe_dump(scenario))
    return path


def distance(pose, place):
    return math.dist((pose.x, pose.y), (place["x"], place["y"]))


def launch_command(package, file, **arguments):
    return ["ros2", "launch", package, file, *(f"{name}:={value}" for name, value in arguments.items())]


class LaunchedFleet(LiveFleet):
    def __init__(self, folder, scenario, **arguments):
        super().__init__(folder, patience=PATIENCE)
        self.scenario = save(scenario, folder)
        common = {"scenario": self.scenario, "state_dir": self.state_dir, "web": "false", "lost_after": 60}
        self._command = launch_command("mws_bringup", "fleet.launch.py", **common, **arguments)

    def wait_for_robot(self, name, condition, what):
        return self.wait(lambda: (robot := self.robot(name)) and condition(robot) and robot, f"{name} {what}")

    def wait_until_parked(self, name, place):
        self.wait_for_robot(name, lambda r: (r.state, r.place, r.between) == ("idle", place, False), f"at {place}")

    def wait_for_handover(self, name):
        def asks(robot):
            return any(step.confirmable for job in robot.jobs for step in job.steps)

        self.wait_for_robot(name, asks, "to ask for a confirmation")

    def last_executor(self):
        """The process id of the executor that was started last."""
        return int(re.findall(r"\[executor-\d+\]: process started with pid \[(\d+)\]", self.output)[-1])

    def deliver(self, *job_ids):
        """Wait for the jobs, but not for a robot that has given up."""

        def delivered():
            assert not [robot.detail for robot in self.fleet.robots if robot.state == "stuck"], self.output[-8000:]
            return {f"{job_id} is delivered" for job_id in job_ids} <= {event.text for event in self.events}

        self.wait(delivered, f"{job_ids} to be delivered")
        assert {self.job(job_id).state for job_id in job_ids} == {"delivered"}


@contextlib.contextmanager
def running(command, log):
    """Run a command beside the test, and leave none of its processes behind."""
    with log.open("a") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, start_new_session=True)
    try:
        yield process
    finally:
        process.send_signal(signal.SIGINT)
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(30)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
