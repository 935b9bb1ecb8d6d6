"""The one description of a fleet's nodes, which the launch files and `mws up` both read."""

import atexit
import dataclasses
import hashlib
import os
import shutil
import socket
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mws_core import InputError, Scenario, load_scenario
from mws_core.errors import suggestion
from mws_core.protocol import REFUSED as REFUSED
from mws_core.rules.robot_names import name_objection
from mws_core.runtime.clock import Pace

OFFICE = Path(__file__).parent / "scenarios" / "office.yaml"
DEMO_TIME_SCALE = 5
WEB_PORT = 8080
RESTART_DELAY = 1.0


def _argument(default: str, description: str) -> Any:
    return field(default=default, metadata={"description": description})


@dataclass(frozen=True)
class Arguments:
    """The launch arguments, as text."""

    scenario: str = _argument("", "The scenario file. Empty: the bundled office.")
    state_dir: str = _argument(
        "",
        "The folder of the job database and robot journals. Empty: one for this scenario under ~/.local/state/mws, "
        "or a temporary one for the bundled office.",
    )
    time_scale: str = _argument(
        "", f"Simulated seconds in a real second. Empty: 1, or {DEMO_TIME_SCALE} for the bundled office."
    )
    robots: str = _argument("all", "Whose executors run on this computer: all, none, or names with commas between.")
    server: str = _argument("true", "Whether the queue, the planner, the markers and the web page run here.")
    base: str = _argument("", "simulated or nav2, in place of each robot's base type in the scenario.")
    lost_after: str = _argument("10", "Real seconds of silence after which a robot's unclaimed jobs go to others.")
    search_time: str = _argument("", "Real seconds for each search of the planner. Empty: its default.")
    batch_window: str = _argument(
        "", "Orders that came within so many seconds are planned for makespan, others for waits. Empty: the default."
    )
    web: str = _argument("true", "Whether to serve the web page.")
    host: str = _argument("127.0.0.1", "The address of the web page. Any but loopback needs tokens_file.")
    port: str = _argument("", f"The port of the web page. 0: any free one. Empty: {WEB_PORT} if that is free.")
    tokens_file: str = _argument("", "The web page's access tokens, from `mws token add`.")
    allowed_hosts: str = _argument("", "The host names that the web page is reached by, with commas between.")
    keep_finished: str = _argument("", "How long finished jobs are kept, such as 30d. Empty: for ever.")
    public_url: str = _argument("", "The web page's address as people type it, behind a proxy.")
    trusted_proxies: str = _argument("", "The addresses of proxies whose headers are believed, with commas between.")
    user_header: str = _argument("", "The header in which a trusted proxy names who is signed in.")
    operators: str = _argument("", "The names in user_header that are operators, with commas between.")
    webhook_url: str = _argument("", "Where arrivals and delays are posted.")
    webhook_secret_file: str = _argument("", "The file with the secret that signs those posts.")


@dataclass(frozen=True)
class NodeSpec:
    package: str
    executable: str
    module: str
    parameters: dict[str, str | float | int]
    namespace: str = "mws"

    @property
    def label(self) -> str:
        return self.executable if self.namespace == "mws" else self.namespace


@dataclass(frozen=True)
class Fleet:
    """`arguments` has every default filled in."""

    arguments: Arguments
    scenario: Scenario
    nodes: tuple[NodeSpec, ...]
    temporary: bool
    warnings: tuple[str, ...] = ()
    """What the scenario or its map may have meant otherwise."""


def load_fleet(path: Path, warn: Callable[[str], None] | None = None) -> Scenario:
    """Load a scenario that is to run, not only to be planned. Raises InputError."""
    scenario = load_scenario(path, warn)
    for robot in scenario.robots:
        if cause := name_objection(robot.name):
            raise InputError(f"{path}: {cause}")
    return scenario


def describe(given: Arguments, keep_state: bool = True) -> Fleet:
    """Check the arguments and the scenario, and list the nodes to start. Raises InputError."""
    path = Path(given.scenario or OFFICE).expanduser()
    warnings: list[str] = []
    scenario = load_fleet(path, warnings.append)
    simulated = all(robot.simulated for robot in scenario.robots) and given.base != "nav2"
    demo = simulated and not given.scenario
    scale = _number(given.time_scale or str(DEMO_TIME_SCALE if demo else 1), "time_scale")
    pace = Pace(scale, _number(given.lost_after, "lost_after"))
    local = _local_robots(given.robots, scenario)
    serves = flag(given.server, "server")
    if not (local or serves):
        raise InputError("with no robots and no server, there is nothing to start")
    temporary = not given.state_dir and (not given.scenario or (simulated and not keep_state))
    state_dir = Path(given.state_dir).expanduser() if given.state_dir else _default_state_dir(path, temporary)
    arguments = dataclasses.replace(
        given,
        scenario=str(path.absolute()),
        state_dir=str(state_dir.absolute()),
        time_scale=repr(scale),
        port=_port(given),
    )
    site: dict[str, str | float | int] = {"scenario": arguments.scenario}
    timed = site | {"time_scale": pace.time_scale, "lost_after": pace.lost_after}
    stored = timed | {"state_dir": arguments.state_dir}
    nodes = [
        NodeSpec("mws_executor", "executor", "mws_executor.node", stored | {"base": given.base}, name) for name in local
    ]
    if serves:
        nodes.append(NodeSpec("mws_planner", "planner", "mws_planner.node", stored | _policy(given)))
        kept = {"keep_finished": given.keep_finished}
        nodes.append(NodeSpec("mws_queue", "job_queue", "mws_queue.node", stored | kept))
        nodes.append(NodeSpec("mws_bringup", "markers", "mws_bringup.markers.node", site))
    if serves and scenario.traffic:
        nodes.append(NodeSpec("mws_traffic", "traffic", "mws_traffic.node", stored))
    if serves and flag(given.web, "web"):
        access = _page_settings(arguments)
        page: dict[str, str | float | int] = {"port": int(arguments.port), "state_dir": arguments.state_dir}
        nodes.append(NodeSpec("mws_web", "web", "mws_web.node", {**site, **page, **access}))
    return Fleet(arguments, scenario, tuple(nodes), temporary, tuple(warnings))


def flag(text: str, name: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise InputError(f'{name} must be true or false, not "{text}"')
    return text.lower() in ("true", "1")


def _number(text: str, name: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f'{name} must be a number, not "{text}"') from None


def _policy(given: Arguments) -> dict[str, str | float | int]:
    texts = {"search_time": given.search_time, "batch_window": given.batch_window}
    seconds = {name: _number(text, name) for name, text in texts.items() if text}
    for name, value in seconds.items():
        if not 0 <= value <= 1e9:
            raise InputError(f"{name} must be from 0 to 1e9 seconds, not {texts[name]}")
    return dict(seconds)


def _local_robots(text: str, scenario: Scenario) -> list[str]:
    known = [robot.name for robot in scenario.robots]
    names = {"all": known, "none": []}.get(text, [name.strip() for name in text.split(",")])
    for name in names:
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
    """Where a scenario's state is kept when no folder is named."""
    home = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
    # Two sites may both call their file fleet.yaml.
    return home / "mws" / f"{scenario.stem}-{hashlib.sha256(bytes(scenario.resolve())).hexdigest()[:8]}"


def _page_settings(arguments: Arguments) -> dict[str, str]:
    """Refuses now what the web node would refuse only after the robots have started."""
    from mws_web.serving.server import listen  # a robot's computer never loads the web server
    from mws_web.settings import WebSettings

    settings = {setting.name: getattr(arguments, setting.name) for setting in dataclasses.fields(WebSettings)}
    WebSettings(**settings).check()
    listen(arguments.host, int(arguments.port)).close()
    return settings


def _port(given: Arguments) -> str:
    if given.port:
        if not (given.port.isdecimal() and int(given.port) < 65536):
            raise InputError(f'the port must be from 0 to 65535, not "{given.port}"')
        return given.port
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", WEB_PORT))
        except OSError:
            return "0"
    return str(WEB_PORT)
