"""How a running fleet charges.

The solver alone decides where a robot charges for its jobs, and for how long, as it does for any plan. A running fleet
adds only what one plan cannot know: whose turn it was in the plan before (`charger_queue`), and that an order may come
later, so that spare time is best spent plugged in (`top_ups`). Both work alike with traffic control and without.
"""

from dataclasses import dataclass, field, replace

from mws_core import Plan
from mws_planner.online.dispatch.charger_queue import ChargerQueues
from mws_planner.online.dispatch.top_ups import ChargerAllocation, allocate
from mws_planner.online.state.long_waits import counting_on_top_ups
from mws_planner.online.state.snapshot import FleetSnapshot


@dataclass
class Charging:
    """The fleet's policy for its chargers.

    Attributes:
        top_up: If False, robots charge only what their jobs need.
        last: Who was last given which charger.
        queues: Who waits for which charger.
        pressed: By robot, a job on board that would go stale during a charge. Until that is delivered, the robot's
            battery has no margins: they are kept for delays, and are no reason to spoil a meal.
    """

    top_up: bool = True
    last: ChargerAllocation = field(default_factory=ChargerAllocation)
    queues: ChargerQueues = field(default_factory=ChargerQueues)
    pressed: dict[str, str] = field(default_factory=dict)

    def adjust(self, snapshot: FleetSnapshot) -> FleetSnapshot:
        """The `snapshot` that the solver is to see. Another policy may keep robots or batteries from it."""
        if not snapshot.problem.site.chargers:
            return snapshot
        self.pressed = {name: job for name, job in self.pressed.items() if _is_on_board(snapshot, name, job)}
        if self.pressed:
            snapshot = snapshot.with_robots({name: snapshot.robots[name].without_margins() for name in self.pressed})
        snapshot = self.queues.settled(snapshot)
        return replace(snapshot, problem=counting_on_top_ups(snapshot.problem)) if self.top_up else snapshot

    def admit(self, snapshot: FleetSnapshot, plan: Plan) -> bool:
        """Settle the charges of `plan` that are due. Return True if that outdates it, as a robot's new visit does."""
        spoilt = {name: job for name, job in _spoilt_by_charges(snapshot, plan).items() if name not in self.pressed}
        if not spoilt:
            return self.queues.admit(snapshot, plan)
        self.pressed |= spoilt
        for name in spoilt:
            self.queues.withdraw(name)
        return True

    def turns(self, snapshot: FleetSnapshot, plan: Plan, notice: float) -> ChargerAllocation:
        """Share out the chargers around the charges of `plan`.

        A robot that tops up leaves so many seconds of `notice` before another's charge is planned there.
        """
        if snapshot.problem.site.chargers:
            self.last = allocate(snapshot, plan, notice, self.last, self.top_up)
            return self.last
        return ChargerAllocation()


def _spoilt_by_charges(snapshot: FleetSnapshot, plan: Plan) -> dict[str, str]:
    """By robot that is to charge, a job on board that goes stale in `plan`."""
    charging = {action.robot for action in plan.actions if action.type == "charge"} | snapshot.visits.keys()
    stale = {overrun.robot: overrun.job for overrun in plan.overruns if overrun.job and overrun.robot in charging}
    return {name: job for name, job in stale.items() if _is_on_board(snapshot, name, job)}


def _is_on_board(snapshot: FleetSnapshot, robot: str, job: str) -> bool:
    return robot in snapshot.robots and job in snapshot.robots[robot].state.on_board
