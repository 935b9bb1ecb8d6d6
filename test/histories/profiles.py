"""The kinds of history. A profile names a world and its timings; the faults and invariants follow from the world."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from histories import faults, worlds
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy


@dataclass(frozen=True)
class Profile:
    name: str
    world: Callable
    """One of `worlds.py`."""
    histories: int
    """How many seeds are run, unless `--histories` says."""
    storm: float
    """The seconds in which orders come and faults strike."""
    most_faults: int
    unreliability: dict
    """For each field of `mws_sim.Faults`, the values of which a history draws one."""
    longest_neglect: float
    """The seconds for which a job may wait beside an idle robot: well above what a busy one needs to come for it."""
    pace: Pace
    policy: Policy
    shows: tuple
    """Keys of `History.seen` that the usual seeds must reach, besides every fault that applies."""
    says: tuple = ()
    """Phrases that some event of the usual seeds must hold."""
    latency: float | None = None
    learns: bool = False
    needs_data: bool = False
    vary: Callable = faults.vary_the_world
    """Makes the world differ from what the scenario states."""
    meets_every_fault: bool = True
    """Whether the usual seeds are enough to draw every fault that applies."""


OPEN_FLOOR = Profile(
    name="open_floor",
    world=worlds.open_floor,
    histories=150,
    storm=70,
    most_faults=16,
    unreliability={
        "drop": [0, 0.1, 0.4],
        "repeat": [0, 0.2],
        "delay": [0, 0.1, 0.6],
        "longest_delay": [2, 10, 40],
        "crash": [0, 0.002, 0.02],
        "disk_full": [0, 0, 0.1],
    },
    longest_neglect=60,
    pace=Pace(time_scale=5, lost_after=3),
    policy=Policy(search_iterations=5, min_gain=1),
    shows=("delivered", "cancelled", "failed", "retried", "taken back", "booked", "no open way"),
    says=("refused a plan",),
)
TRAFFIC = Profile(
    name="traffic",
    world=worlds.narrow_site,
    histories=130,
    storm=40,
    most_faults=11,
    unreliability={
        "drop": [0, 0.1, 0.3],
        "repeat": [0, 0.2],
        "delay": [0, 0.1, 0.6],
        "longest_delay": [1, 5, 30],
        "crash": [0, 0, 0.001, 0.005],
        "disk_full": [0, 0, 0.05],
    },
    longest_neglect=250,
    pace=Pace(time_scale=10, lost_after=2.5),
    policy=Policy(search_iterations=0),
    latency=0.01,
    shows=("delivered", "cancelled", "failed", "retried", "taken back", "removed"),
)
BUILDINGS = replace(
    TRAFFIC,
    name="buildings",
    world=worlds.building,
    histories=30,
    storm=120,
    longest_neglect=750,
    needs_data=True,
    shows=("delivered",),
)
UNLIKE_ROBOTS = replace(
    TRAFFIC,
    name="unlike_robots",
    world=worlds.unlike_robots,
    histories=12,
    longest_neglect=400,
    meets_every_fault=False,
    shows=("delivered",),
)
BATTERIES = replace(
    TRAFFIC,
    name="batteries",
    world=worlds.narrow_site_with_chargers,
    histories=33,
    most_faults=15,
    learns=True,
    shows=("delivered",),
    says=("charges at", "gone stale", "is silent", "next to nothing", "could not dock", "is cleared"),
)
EVERY_RULE = replace(
    TRAFFIC,
    name="every_rule",
    world=worlds.every_rule,
    histories=4,
    storm=100,
    most_faults=4,
    unreliability={
        "drop": [0, 0, 0, 0.2],
        "repeat": [0, 0.2],
        "delay": [0, 0, 0, 0.3],
        "longest_delay": [1, 10],
        "crash": [0, 0, 0, 0, 0.001],
    },
    policy=Policy(search_iterations=20, patience=40),
    vary=faults.delay_the_robots,
    meets_every_fault=False,
    learns=True,
    shows=("delivered", "had to be fresh", "basket"),
    says=("charges at",),
)
ALARM = replace(
    TRAFFIC,
    name="alarm",
    world=worlds.with_an_alarm,
    histories=20,
    most_faults=12,
    meets_every_fault=False,
    shows=("alarm", "delivered", "clear", "put off", "oven off"),
    says=("cannot get clear",),
)
STOCK = replace(
    BATTERIES,
    name="stock",
    world=worlds.with_stock(worlds.narrow_site_with_chargers),
    histories=8,
    meets_every_fault=False,
    shows=("delivered", "used stock", "count_stock"),
    says=("has refilled",),
)
EVERY_RULE_AND_STOCK = replace(
    EVERY_RULE,
    name="every_rule_and_stock",
    world=worlds.with_stock(worlds.every_rule),
    histories=1,
    shows=("delivered", "used stock"),
    says=("has refilled",),
)
STATIONS = replace(
    OPEN_FLOOR,
    name="stations",
    world=worlds.with_stations,
    histories=15,
    longest_neglect=150,
    pace=TRAFFIC.pace,
    latency=TRAFFIC.latency,
    unreliability=TRAFFIC.unreliability,
    meets_every_fault=False,
    shows=(
        *("delivered", "retried", "taken back", "drop", "collect"),
        *("killed in a transfer", "cancelled at a station", "kill_station", "lose_the_collector", "lose_the_planner"),
    ),
    says=(),
)
EVERY_RULE_WITH_STATIONS = replace(
    EVERY_RULE,
    name="every_rule_with_stations",
    world=worlds.every_rule_with_stations,
    histories=1,
    shows=("delivered", "had to be fresh", "collect"),
)
STATIONS_AND_STOCK = replace(
    STATIONS,
    name="stations_and_stock",
    world=worlds.with_stock(worlds.with_stations),
    histories=3,
    shows=("delivered", "used stock", "collect"),
    says=("has refilled",),
)
PROFILES = (
    OPEN_FLOOR,
    TRAFFIC,
    UNLIKE_ROBOTS,
    BUILDINGS,
    BATTERIES,
    EVERY_RULE,
    STOCK,
    EVERY_RULE_AND_STOCK,
    ALARM,
    STATIONS,
    EVERY_RULE_WITH_STATIONS,
    STATIONS_AND_STOCK,
)
