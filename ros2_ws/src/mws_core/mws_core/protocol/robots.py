"""What robots tell of themselves."""

import re
from dataclasses import dataclass
from typing import Literal

from mws_core.model.jobs import Kind, StepKey
from mws_core.model.mobility import Mobility
from mws_core.protocol.power import BatteryStatus
from mws_core.protocol.timings import Timing

RobotMode = Literal["idle", "working", "paused", "stopped", "stuck", "lost", "alarm"]
WaitKind = Literal["", "time", "machine", "person", "way", "queue", "disk", "charge", "stock"]
StepState = Literal["running", "waiting", "done", "unknown"]


def is_namespace(name: str) -> bool:
    """Whether a robot of this name can have its ROS namespace."""
    return re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,99}", name) is not None and "__" not in name and name != "mws"


@dataclass(frozen=True)
class StepStatus:
    """A step that a robot has started.

    Attributes:
        state: "waiting" means for a person, as `detail` says. "unknown" means cut short, with no known outcome.
        elapsed: Seconds so far. `remaining` estimates the rest.
        confirmable: A person's confirmation ends it.
        ended_ago: Seconds, for a step that is done and has a `fresh_for`.
        for_staff: It is a hand-over that its customer may not confirm.
        compartment: For a hand-over, the locked compartment that its item goes into or comes out of, if any.
        opened: That has been unlocked for it.
    """

    type: Kind
    index: int
    state: StepState
    item: str = ""
    location: str = ""
    machine: str = ""
    elapsed: float = 0
    remaining: float = 0
    detail: str = ""
    confirmable: bool = False
    ended_ago: float = 0
    for_staff: bool = False
    compartment: str = ""
    opened: bool = False

    @property
    def key(self) -> StepKey:
        """The step, as `Job.steps` names it."""
        return self.type, self.index

    @property
    def under_way(self) -> bool:
        """Whether it is running, or waits for a person."""
        return self.state in ("running", "waiting")


@dataclass(frozen=True)
class HeldJob:
    """A job that a robot has claimed, with the `steps` started so far.

    A `finished` one is over, though the queue may not have heard yet. `station` says where it lies if it
    is only passed on, and otherwise names the station of a transfer that has started and not ended.
    """

    id: str
    attempt: int
    finished: bool = False
    steps: tuple[StepStatus, ...] = ()
    station: str = ""


@dataclass(frozen=True)
class Refusal:
    """A `job` that a robot will not do as things stand, by its own copy of the scenario.

    `cause` continues a sentence that begins with the job's name.
    """

    job: str
    cause: str


@dataclass(frozen=True)
class Leftover:
    """The `items` that a cancelled or failed `job` has left on board, until a person clears them.

    They take a slot in each of the `machines`, and any locked `compartment`. If they are to be taken back to the place
    `return_to`, they have a `number` that no other leftover of this journal has had.
    """

    job: str
    items: tuple[str, ...]
    machines: tuple[str, ...] = ()
    compartment: str = ""
    return_to: str = ""
    number: int = 0


@dataclass(frozen=True)
class StockStatus:
    """The stock of this `name` on one robot, which has so much `left` of what it holds when `full`.

    While it is `refilling`, that takes `refill_left` seconds more.
    """

    name: str
    left: float
    full: float
    refilling: bool = False
    refill_left: float = 0

    @property
    def is_low(self) -> bool:
        """Whether so little is left that people should know: a fifth, or less."""
        return self.left <= self.full / 5


@dataclass(frozen=True)
class RobotStatus:
    """What a robot tells of itself, on each change and at least once a real second.

    It holds spans of fleet seconds and never clock readings, as no two computers share a clock.

    Attributes:
        detail: Why it is stuck or waits.
        journal: The identity of its journal, within which `sequence` grows.
        capacity: The most jobs on board at once; 0 for no limit.
        x: Metres in the site's frame, as is `y`. `yaw` is in radians.
        place: Where it stands or, if it is `between` places, the next one, `time_to_place` seconds away.
        goal: Where it is driving to.
        plan_id: With `plan_source`, the `RobotPlan` that it follows.
        waits_for: What it has been waiting for, for `waited` seconds. `wait_detail` says it for people.
        home: The place that it must always be able to get back to.
        instance: Differs with each start of its executor.
        fault: Why it gets no work, though it is in touch. The robot tells of its base, and the planner of all else.
        held_back: Seconds that traffic control expects it to lose on the way to its next stop.
        slots: In the order of `machines`, with 0 for no limit. Empty if none has a limit.
        timings: What it has measured since its last status.
        alarm_detail: In an alarm, where it is. It reads on from the robot's name, as in "is clear, at bay".
        not_clear: In an alarm, it stands in people's way and gets no further.
        standby: Only in `FleetStatus`: why it waits where it does, on standby.
        is_station: It is a station, which has no base and stands at `place`.
        mobility: Which lanes it takes, and how fast. With None, the planner's scenario says that.
    """

    name: str
    state: RobotMode
    detail: str = ""
    journal: str = ""
    sequence: int = 0
    machines: tuple[str, ...] = ()
    capacity: int = 0
    end: str = ""
    x: float = 0
    y: float = 0
    yaw: float = 0
    place: str = ""
    between: bool = False
    time_to_place: float = 0
    moving: bool = False
    goal: str = ""
    jobs: tuple[HeldJob, ...] = ()
    plan_id: int = 0
    plan_source: str = ""
    waits_for: WaitKind = ""
    wait_detail: str = ""
    waited: float = 0
    refusals: tuple[Refusal, ...] = ()
    parking: str = ""
    home: str = ""
    instance: str = ""
    fault: str = ""
    held_back: float = 0
    slots: tuple[int, ...] = ()
    battery: BatteryStatus | None = None
    leftovers: tuple[Leftover, ...] = ()
    timings: tuple[Timing, ...] = ()
    alarm_detail: str = ""
    not_clear: bool = False
    stock: tuple[StockStatus, ...] = ()
    standby: str = ""
    is_station: bool = False
    mobility: Mobility | None = None


@dataclass(frozen=True)
class FleetStatus:
    """The latest status of every robot and station, as the planner gathers them.

    `now` is the fleet clock, which runs at `time_scale` seconds per real second.
    """

    now: float
    time_scale: float
    robots: tuple[RobotStatus, ...]
    stations: tuple[RobotStatus, ...] = ()
