"""The one description of a fleet's nodes, which the launch files and `mws up` both read."""

import atexit
import dataclasses
import hashlib
import os
import shutil
import socket
import tempfile
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mws_bringup.arguments import ARGUMENTS, NodeChoice
from mws_bringup.arguments import Arguments as Arguments
from mws_core import InputError, Scenario, load_scenario
from mws_core.errors import suggestion
from mws_core.protocol import REFUSED as REFUSED
from mws_core.reloading.local_scenario import LAUNCH_VARIABLE
from mws_core.rules.robot_names import name_objection
from mws_core.settings.nodes import DEMO_TIME_SCALE, NODE_SETTINGS, WEB_PORT, QueueSettings

OFFICE = Path(__file__).parent / "scenarios" / "office.yaml"
RESTART_DELAY = 1.0
"""Real seconds before a node that has died starts again."""


@dataclass(frozen=True)
class NodeSpec:
    """How to start one node.

    Args:
        package: The ROS package that has the node.
        executable: Its name for `ros2 run`.
        module: The module for `python -m`, where there is no `ros2`.
        parameters: Its ROS parameters. An empty one is not passed on, so the node uses its default.
        namespace: Its ROS namespace, which for an executor is the robot's name.
    """

    package: str
    executable: str
    module: str
    parameters: dict[str, str | float | int]
    namespace: str = "mws"

    @property
    def label(self) -> str:
        """The node's name in messages: its executable or, for an executor, its robot."""
        return self.executable if self.namespace == "mws" else self.namespace


def _launch_id() -> str:
    """A launch file that `mws up` has started belongs to its launch."""
    return os.environ.get(LAUNCH_VARIABLE) or uuid.uuid4().hex


@dataclass(frozen=True)
class Fleet:
    """The part of a fleet that runs on this computer, checked and ready to start.

    Args:
        arguments: The arguments, with every default filled in and the scenario and the state folder as absolute paths.
        scenario: The scenario that they name.
        nodes: The nodes to start.
        temporary: Whether the state folder is deleted when this process ends.
        warnings: Lines about what may be a mistake in the scenario or its map.
        launch: Tells this start of the nodes from any other. Each node gets it in its environment.
    """

    arguments: Arguments
    scenario: Scenario
    nodes: tuple[NodeSpec, ...]
    temporary: bool
    warnings: tuple[str, ...] = ()
    launch: str = dataclasses.field(default_factory=_launch_id, compare=False)


def load_fleet(path: Path, warn: Callable[[str], None] | None = None) -> Scenario:
    """Load a scenario that is to run, so its workstations' names must be ROS namespaces. Raises InputError.

    `warn` is called with each warning about the file.
    """
    scenario = load_scenario(path, warn)
    for name in _with_executors(scenario):
        if cause := name_objection(name):
            raise InputError(f"{path}: {cause}")
    return scenario


def describe(given: Arguments, keep_state: bool = True) -> Fleet:
    """Check the arguments and the scenario, and list the nodes to start on this computer. Raises InputError.

    Without `keep_state`, a fleet of simulated robots that is given no `state_dir` gets a temporary one.
    """
    path = Path(given.scenario or OFFICE).expanduser()
    warnings: list[str] = []
    scenario = load_fleet(path, warnings.append)
    choice = given.read(NodeChoice)
    local_robots = _local_robots(choice.robots, scenario)
    if not (local_robots or choice.server):
        raise InputError("with no robots and no server, there is nothing to start")

    is_office = not given.scenario
    simulated = all(each.simulated for each in scenario.workstations) and given.base != "nav2"
    time_scale = given.time_scale
    if time_scale == "" and is_office and simulated:
        time_scale = str(DEMO_TIME_SCALE)
    temporary = not given.state_dir and (is_office or (simulated and not keep_state))
    state_dir = Path(given.state_dir).expanduser() if given.state_dir else _default_state_dir(path, temporary)
    filled_in = {
        "scenario": str(path.absolute()),
        "state_dir": str(state_dir.absolute()),
        "time_scale": repr(ARGUMENTS["time_scale"].read(time_scale)),
        "port": str(_port(given.port)),
    }
    arguments = Arguments(**dataclasses.asdict(given) | filled_in)

    nodes = workstation_nodes(arguments, scenario)
    if choice.server:
        nodes += _server_nodes(arguments, scenario, choice.web)
    return Fleet(arguments, scenario, tuple(nodes), temporary, tuple(warnings))


def workstation_nodes(arguments: Arguments, scenario: Scenario) -> list[NodeSpec]:
    """The executors that the filled-in `arguments` give this computer, of those of a `scenario`. Raises InputError."""
    robots = _local_robots(arguments.read(NodeChoice).robots, scenario)
    return [_node(arguments, "mws_executor", "executor", "mws_executor.node", name) for name in robots]


def _node(arguments: Arguments, package: str, executable: str, module: str, namespace: str = "mws") -> NodeSpec:
    """A node with its share of the `arguments`, which its model of settings has checked."""
    settings = arguments.read(NODE_SETTINGS[executable])
    parameters = {name: value for name, value in dataclasses.asdict(settings).items() if name in ARGUMENTS}
    return NodeSpec(package, executable, module, parameters, namespace)


def _server_nodes(arguments: Arguments, scenario: Scenario, web: bool) -> list[NodeSpec]:
    nodes = [
        _node(arguments, "mws_planner", "planner", "mws_planner.node"),
        _node(arguments, "mws_queue", "job_queue", "mws_queue.node"),
        _node(arguments, "mws_bringup", "markers", "mws_bringup.markers.node"),
    ]
    _check_queue(arguments)
    if scenario.traffic:
        nodes.append(_node(arguments, "mws_traffic", "traffic", "mws_traffic.node"))
    if scenario.alarm:
        nodes.append(_node(arguments, "mws_executor", "alarm_pin", "mws_executor.alarm_pin.node"))
    if web:
        nodes.append(_node(arguments, "mws_web", "web", "mws_web.node"))
        _check_web(arguments)
    return nodes


# These two refuse now what takes a node's own code to judge, and would else be refused after the robots have started.
# They import that code only when called, so that a robot's computer never loads it.


def _check_queue(arguments: Arguments) -> None:
    from mws_queue.upkeep import read_keep_finished

    read_keep_finished(arguments.read(QueueSettings).keep_finished)


def _check_web(arguments: Arguments) -> None:
    from mws_web.serving.server import listen
    from mws_web.settings import WebSettings

    settings = arguments.read(WebSettings)
    settings.check()
    listen(settings.host, settings.port).close()


def _with_executors(scenario: Scenario) -> list[str]:
    """The names of the robots and the stations. A shelf has no machines, and so needs no executor."""
    return [
        *(robot.name for robot in scenario.robots),
        *(station.name for station in scenario.stations if station.machines),
    ]


def _local_robots(text: str, scenario: Scenario) -> list[str]:
    known = _with_executors(scenario)
    if text == "all":
        return known
    if text == "none":
        return []
    names = [name.strip() for name in text.split(",")]
    for name in names:
        if name not in known and name in (station.name for station in scenario.stations):
            raise InputError(f"the station {name} has no machines, so it needs no executor")
        if name not in known:
            raise InputError(f'the scenario has no robot "{name}"{suggestion(name, known)}')
    return list(dict.fromkeys(names))


def _default_state_dir(scenario: Path, temporary: bool) -> Path:
    if temporary:
        folder = tempfile.mkdtemp(prefix="mws-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        return Path(folder)
    return state_dir_of(scenario)


def state_dir_of(scenario: Path) -> Path:
    """Where the state of the `scenario` file is kept when no folder is named."""
    home = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
    # Two sites may both call their file fleet.yaml.
    return home / "mws" / f"{scenario.stem}-{hashlib.sha256(bytes(scenario.resolve())).hexdigest()[:8]}"


def _port(given: str) -> int:
    """The `given` port or, with none, the usual one. If that is taken, 0, which stands for any free port."""
    if given != "":
        return int(ARGUMENTS["port"].read(given))
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", WEB_PORT))
        except OSError:
            return 0
    return WEB_PORT
