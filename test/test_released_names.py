"""What the first release offered under a name that has since changed is still there, and is the same thing."""

import importlib
import subprocess
import sys

import pytest

MOVES = [
    ("mws_bringup.simulation:SimulatedFleet", "mws_sim:SimulatedFleet"),
    ("mws_bringup.simulation.host:Disk", "mws_sim.host:Disk"),
    ("mws_bringup.simulation.robot:RobotHost", "mws_sim.robot:RobotHost"),
    ("mws_bringup.day.simulate:simulate", "mws_sim.day.simulate:simulate"),
    ("mws_bringup.ros_environment:ensure_ros", "mws_cli.ros_environment:ensure_ros"),
    ("mws_bringup.commands.plan:app", "mws_cli.commands.plan:app"),
    ("mws_bringup.testing:LiveFleet", "mws_cli.testing:LiveFleet"),
    ("mws_bringup.cli:app", "mws_cli.cli:app"),
    ("mws_core.scenario:load_scenario", "mws_core:load_scenario"),
    ("mws_planner.queue.desk:Desk", "mws_planner.queue.service:QueueService"),
    ("mws_ros.running:give_way", "mws_ros.running:lower_priority"),
]


def find(path):
    module, name = path.split(":")
    return getattr(importlib.import_module(module), name)


@pytest.mark.parametrize(("old", "new"), MOVES, ids=[old for old, _ in MOVES])
def test_a_moved_name_is_still_importable(old, new):
    assert find(old) is find(new)


def test_the_command_line_still_runs_from_its_old_module():
    assert subprocess.check_output([sys.executable, "-m", "mws_bringup.cli", "--version"], text=True).startswith("mws ")


def test_a_name_that_never_existed_is_still_an_import_error():
    with pytest.raises(ImportError):
        importlib.import_module("mws_bringup.simulation.nothing")
