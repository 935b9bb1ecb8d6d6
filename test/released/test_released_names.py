"""What a release offered under a path that has since changed is still there, and is the same thing."""

import ast
import importlib
import inspect
import operator
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

from mws_core.moved.table import ARGUMENTS, DISSOLVED_PACKAGES, MODULES, NAMES

ROOT = Path(__file__).resolve().parents[2]

MOVES = [
    ("mws_bringup.simulation:SimulatedFleet", "mws_sim:SimulatedFleet"),
    ("mws_bringup.simulation.host:Disk", "mws_sim.hosts.host:Disk"),
    ("mws_bringup.simulation.robot:RobotHost", "mws_sim.hosts.robot:RobotHost"),
    ("mws_bringup.day.simulate:simulate", "mws_sim.day.simulate:simulate"),
    ("mws_bringup.ros_environment:ensure_ros", "mws_cli.ros_environment:ensure_ros"),
    ("mws_bringup.commands.plan:app", "mws_cli.commands.plan:app"),
    ("mws_bringup.testing:LiveFleet", "mws_cli.testing:LiveFleet"),
    ("mws_bringup.cli:app", "mws_cli.cli:app"),
    ("mws_core.scenario:load_scenario", "mws_core:load_scenario"),
    ("mws_planner.queue.desk:Desk", "mws_queue.service:QueueService"),
    ("mws_ros.running:give_way", "mws_ros.running:lower_priority"),
    ("mws_core.jobs:Job", "mws_core:Job"),
    ("mws_core.room:Room", "mws_core.rules.load:Load"),
    ("mws_planner.fleet.policy:Policy", "mws_planner.online.cost.policy:Policy"),
    ("mws_planner.queue.service:QueueService", "mws_queue.service:QueueService"),
    ("mws_executor.bases.nav2:Nav2Base", "mws_executor.bases.nav2.base:Nav2Base"),
]

# The parts of ROS that its wheels lack.
OPTIONAL_IMPORTS = ("launch", "nav2_", "rmf_", "tf2_")


def released_modules():
    """Each line of a list is a module, and the public names that it defined or exported."""
    for listing in sorted(Path(__file__).parent.glob("names.*.txt")):
        for line in listing.read_text().splitlines():
            module, *names = line.split()
            yield pytest.param(module, names, id=module)


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize(("old", "new"), MOVES, ids=[old for old, _ in MOVES])
def test_a_moved_name_is_the_same_thing(old, new):
    assert pkgutil.resolve_name(old) is pkgutil.resolve_name(new)


@pytest.mark.parametrize(("path", "names"), list(released_modules()))
def test_every_released_module_has_its_names(path, names):
    try:
        module = importlib.import_module(path)
        missing = [name for name in names if not hasattr(module, name)]
    except ModuleNotFoundError as error:
        if not error.name.startswith(OPTIONAL_IMPORTS):
            raise
        pytest.skip(f"needs {error.name}")
    assert missing == []


@pytest.mark.parametrize(
    "program",
    [
        "import mws_core; mws_core.jobs.Job",
        "from mws_core import clock; clock.Pace",
        "from mws_planner.search import model; model.Model",
        "from mws_web.tokens import add_token",
        "from mws_traffic.routing import Router",
        "import mws_executor.payloads.pins; mws_executor.payloads.pins.open_pins",
        "from mws_executor.bases.nav2 import *; Nav2Base",
        "from mws_planner.fleet.situation import *; Situation, situation_of",
        # A subclass of Policy is handed a snapshot, and never imports its old module.
        "import mws_planner.fleet.policy as policy; policy.FleetSnapshot(0, None, {}).members",
        # The old module has the name of a new folder, and must not take its place.
        "import mws_planner.fleet.dispatch, mws_planner.online; mws_planner.online.dispatch.itinerary",
    ],
)
def test_an_old_path_works_as_a_program_s_first_import(program):
    assert python("-c", f"{program}; print('imported')") == "imported\n"


def test_renamed_members_and_arguments_take_their_old_names():
    eligibility = importlib.import_module("mws_core.eligibility")
    objection = eligibility.Objection(ground=eligibility.Ground.MACHINE, path=(), cause="lacks an oven")
    assert objection.ground is objection.reason is eligibility.Ground.MACHINE
    record = importlib.import_module("mws_traffic.member").Record("dock", claim="first")
    assert record.found_at == "first"
    record.claim = "second"
    assert record.found_at == "second"


@pytest.mark.parametrize("path", ARGUMENTS)
def test_each_renamed_argument_leads_to_one_that_exists(path):
    module = importlib.import_module(path)
    for name, renames in ARGUMENTS[path].items():
        assert set(renames.values()) & set(inspect.signature(operator.attrgetter(name)(module)).parameters), name


def test_the_command_line_still_runs_from_its_old_module():
    assert python("-m", "mws_bringup.cli", "--version").startswith("mws ")


def test_a_node_still_runs_from_its_old_module(ros_env):
    run = subprocess.run([sys.executable, "-m", "mws_planner.nodes.job_queue"], capture_output=True, text=True)
    assert run.returncode == 2
    assert "scenario" in run.stderr


@pytest.mark.parametrize("path", ["mws_bringup.simulation.nothing", "mws_planner.fleet.nothing", "mws_core.nothing"])
def test_a_name_that_never_existed_is_still_an_import_error(path):
    with pytest.raises(ImportError):
        importlib.import_module(path)


def test_the_project_itself_uses_no_old_path():
    old = {*MODULES, *DISSOLVED_PACKAGES, *(f"{module}.{name}" for module in NAMES for name in NAMES[module])}
    uses = []
    for folder in ("benchmarks", "examples", "ros2_ws/src", "test"):
        for path in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.ImportFrom):
                    imported = {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
                    uses += [f"{path}: {name}" for name in imported & old]
    assert uses == []
