"""The latest that the fleet has said, and which parts of it have gone silent."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from mws_core.protocol import FleetControls, FleetStatus, JobQueue, TemporalPlan
from mws_core.protocol.ways import RobotWay, TrafficStatus
from mws_core.runtime.clock import Clock

Part = Literal["queue", "planner", "traffic"]
PARTS: tuple[Part, ...] = ("queue", "planner")
"""Those that every fleet has."""

SILENT_AFTER = 5.0
"""Real seconds. Each part speaks at least once a second."""

NoticeEvent = Literal["loading", "arrived", "delayed", "delivered", "failed", "cancelled", "stale", "placed"]


@dataclass(frozen=True)
class Notice:
    """Something that a customer should hear of.

    Attributes:
        id: The same whenever this news is told, so that a repeat can be dropped.
        event: What has happened.
        text: A sentence for the customer, such as "Hot lunch has arrived at Lounge."
    """

    id: str
    event: NoticeEvent
    text: str


class CustomerStatus(NamedTuple):
    """What a customer is shown of an order, beyond what the queue knows.

    Attributes:
        notice: The latest notice, if there has been one.
        waits_until: When the robot that now waits for a person will give up or go on, in seconds on the fleet clock.
            None if no robot waits, if it waits without limit, or while the fleet is stopped.
    """

    notice: Notice | None = None
    waits_until: float | None = None


class Mirror:
    """The latest message of each of the fleet's topics.

    One thread calls the `hear_` methods. Any thread may read, since each message is immutable and replaced whole.

    Args:
        clock: Gives real seconds.
        has_traffic: Whether the fleet has traffic control, whose silence then counts too.

    Attributes:
        parts: The nodes that should be heard.
        customer_statuses: For each open job, by id. `notify.notices` works them out.
        on_change: Called on the hearing thread after each message that is taken in.
    """

    def __init__(self, clock: Clock = time.monotonic, has_traffic: bool = False) -> None:
        self.parts: tuple[Part, ...] = (*PARTS, "traffic") if has_traffic else PARTS
        self.queue = JobQueue("", 0, 0, ())
        self.plan = TemporalPlan()
        self.fleet = FleetStatus(0, 1, ())
        self.traffic = TrafficStatus()
        self.customer_statuses: Mapping[str, CustomerStatus] = {}
        self.on_change: Callable[[], object] = lambda: None
        self._clock = clock
        self._started = clock()
        self._controls = FleetControls(), self._started
        self._heard: dict[Part, float] = {}

    @property
    def controls(self) -> FleetControls:
        """What operators have set, and the state of the fleet clock."""
        return self._controls[0]

    @property
    def ways(self) -> dict[str, RobotWay]:
        """By name, each robot as traffic control sees it; empty without traffic control."""
        return {way.robot: way for way in self.traffic.ways}

    def hear_controls(self, controls: FleetControls) -> None:
        """Take in the `controls`, unless newer ones have been heard. They are the queue's sign of life."""
        if not controls.older_than(self.controls):
            self._controls = controls, self._clock()
            self._heard_from("queue")

    def hear_queue(self, queue: JobQueue) -> None:
        """Take in the `queue`: its open jobs, and the last few that finished."""
        self.queue = queue
        self.on_change()

    def hear_plan(self, plan: TemporalPlan) -> None:
        """Take in the planner's current `plan`."""
        self.plan = plan
        self.on_change()

    def hear_fleet(self, fleet: FleetStatus) -> None:
        """Take in the state of the robots. It is the planner's sign of life."""
        self.fleet = fleet
        self._heard_from("planner")

    def hear_traffic(self, traffic: TrafficStatus) -> None:
        """Take in the grants, doors and lifts. They are traffic control's sign of life."""
        self.traffic = traffic
        self._heard_from("traffic")

    def hear_customer_statuses(self, statuses: Mapping[str, CustomerStatus]) -> None:
        """Take in the customer status of every open job, by id."""
        if statuses != self.customer_statuses:
            self.customer_statuses = statuses
            self.on_change()

    def now(self) -> float:
        """The fleet clock, in seconds. It runs on between messages, but stands still once the queue is silent."""
        controls, heard = self._controls
        passed = min(self._clock() - heard, SILENT_AFTER) if controls.clock_running else 0
        return controls.now + passed * controls.time_scale

    def silent(self) -> list[Part]:
        """The nodes that have not been heard for SILENT_AFTER real seconds, or never."""
        now = self._clock()
        return [part for part in self.parts if part not in self._heard or now - self._heard[part] > SILENT_AFTER]

    def expects(self, part: Part) -> bool:
        """Whether `part` is unheard only because the nodes are still starting and meeting each other."""
        return part not in self._heard and self._clock() - self._started < 2 * SILENT_AFTER

    def _heard_from(self, part: Part) -> None:
        self._heard[part] = self._clock()
        self.on_change()
