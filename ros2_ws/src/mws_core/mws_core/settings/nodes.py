"""One model of settings for each node.

To add a setting, add a field to its node's model. That makes it a parameter of the node, a launch argument and a flag
of `mws up`, and has it checked before any node starts. Then bring the reference page up to date:

    ./mws exec python -m mws_bringup.settings_table docs/reference.md

Nodes whose models have a field of the same name share one argument and one flag, so they should inherit that field.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from mws_core.runtime.clock import LOST_AFTER_SECONDS, TIME_SCALES, Pace
from mws_core.settings.fields import AboveZero, Between, OneOf, Settings, setting

DEMO_TIME_SCALE = 5
WEB_PORT = 8080
DEFAULT_RATE = 100.0

_SECONDS = Between(0, 1e9, "seconds")


@dataclass(frozen=True, kw_only=True)
class NodeSettings(Settings):
    """What every node is told."""

    required: ClassVar[dict[str, str]] = {"scenario": "a scenario file"}
    """The settings without which the node does not start, each with what it must name."""

    scenario: str = setting("", "The scenario file.", is_path=True, launch_default="the bundled office")


@dataclass(frozen=True, kw_only=True)
class StoringSettings(NodeSettings):
    """For a node that keeps something on disk."""

    required: ClassVar[dict[str, str]] = NodeSettings.required | {"state_dir": "a folder"}

    state_dir: str = setting(
        "",
        "The folder of the job database, the robots' journals and the rest of the fleet's state.",
        is_path=True,
        launch_default="one for this scenario under ~/.local/state/mws, or a temporary one for the bundled office",
    )

    @property
    def state_folder(self) -> Path:
        """`state_dir` with `~` expanded. Ask for it only where `state_dir` is required, or is not empty."""
        return Path(self.state_dir).expanduser()


@dataclass(frozen=True, kw_only=True)
class PacedSettings(StoringSettings):
    """For a node that runs on the fleet's clock. All such nodes of a fleet need the same values."""

    time_scale: float = setting(
        Pace.time_scale,
        "Simulated seconds in a real second.",
        Between(*TIME_SCALES),
        called="the time scale",
        launch_default=f"1, or {DEMO_TIME_SCALE} for the bundled office",
    )
    lost_after: float = setting(
        Pace.lost_after,
        "Real seconds of silence after which a robot is lost, and its unclaimed jobs go to others.",
        Between(*LOST_AFTER_SECONDS, "seconds"),
    )

    @property
    def pace(self) -> Pace:
        """The protocol's periods and time-outs at these settings."""
        return Pace(self.time_scale, self.lost_after)


@dataclass(frozen=True, kw_only=True)
class QueueSettings(PacedSettings):
    """The settings of the job queue."""

    keep_finished: str = setting("", "How long finished jobs are kept, with a unit, such as 30d. Empty: for ever.")


@dataclass(frozen=True, kw_only=True)
class PlannerSettings(PacedSettings):
    """The settings of the planner. With no `state_dir`, it forgets the learnt times when it stops."""

    required: ClassVar[dict[str, str]] = NodeSettings.required

    search_time: float = setting(0.4, "Real seconds for each search of the planner.", _SECONDS)
    batch_window: float = setting(
        30, "Orders that came within so many fleet seconds are planned for makespan, others for waits.", _SECONDS
    )


@dataclass(frozen=True, kw_only=True)
class TrafficNodeSettings(PacedSettings):
    """The settings of the traffic node. The rules of traffic are in the scenario."""


@dataclass(frozen=True, kw_only=True)
class ExecutorSettings(PacedSettings):
    """The settings of one robot's executor."""

    robot: str = setting("", "The robot's name in the scenario. Empty: the node's namespace.", node_only=True)
    base: str = setting(
        "",
        "A type of base to use in place of each robot's in the scenario.",
        OneOf(("simulated", "nav2")),
        called="the base",
    )


@dataclass(frozen=True, kw_only=True)
class MarkersSettings(StoringSettings):
    """The settings of the node that draws for RViz. With no `state_dir`, it always starts from the scenario file."""

    required: ClassVar[dict[str, str]] = NodeSettings.required


@dataclass(frozen=True, kw_only=True)
class AlarmPinSettings(StoringSettings):
    """The settings of the node that reads the alarm's input pin. The pin is in the scenario."""

    required: ClassVar[dict[str, str]] = NodeSettings.required


# These fields may be given by position, so a new one goes last.
@dataclass(frozen=True)
class WebNodeSettings(StoringSettings):
    """The settings of the web node. With no `state_dir`, it forgets the webhook's unsent posts when it stops.

    `mws_web.settings.WebSettings` adds the methods that need the web server's code.
    """

    required: ClassVar[dict[str, str]] = NodeSettings.required

    host: str = setting("127.0.0.1", "The address that the web page listens on. Any but loopback needs a login.")
    tokens_file: str = setting("", "The web page's access tokens, from `mws token add`.", is_path=True)
    allowed_hosts: str = setting("", "More names that the web page is reached by, with commas between.")
    public_url: str = setting("", "The web page's address as people type it, behind a proxy.")
    trusted_proxies: str = setting("", "The addresses of proxies whose headers are believed, with commas between.")
    user_header: str = setting("", "The header in which a trusted proxy names who is signed in.")
    operators: str = setting("", "The names in that header that are operators, with commas between.")
    webhook_url: str = setting("", "Where news of orders, and alerts, are posted.")
    webhook_secret_file: str = setting("", "The file with the secret that signs those posts.", is_path=True)
    port: int = setting(
        WEB_PORT,
        "The port of the web page; 0 picks a free one.",
        Between(0, 65_535),
        called="the port",
        launch_default=f"{WEB_PORT} if that is free, or else any free one",
    )
    rate_limit: float = setting(DEFAULT_RATE, "Requests a second that the web page takes from one caller.", AboveZero())
    staff: str = setting("", "The names in `user_header` that are staff, with commas between.")
    user_places: str = setting(
        "", "The names in that header that are tied to a place: NAME=PLACE, with commas between."
    )
    webhook_types: str = setting("", "The types of post that the webhook sends, with commas between. Empty: all.")


NODE_SETTINGS: dict[str, type[NodeSettings]] = {
    "job_queue": QueueSettings,
    "planner": PlannerSettings,
    "traffic": TrafficNodeSettings,
    "executor": ExecutorSettings,
    "markers": MarkersSettings,
    "web": WebNodeSettings,
    "alarm_pin": AlarmPinSettings,
}
"""Each node's model, by the name of its executable."""
