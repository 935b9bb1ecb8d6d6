"""How a running fleet charges.

The solver alone decides where a robot charges for its jobs, and for how long, as it does for any plan. A running fleet
adds only what one plan cannot know: whose turn it was in the plan before (`charger_queue`), and that an order may come
later, so that spare time is best spent plugged in (`top_ups`). Both work alike with traffic control and without.
"""

from dataclasses import dataclass, field, replace

from mws_core import Plan
from mws_core.model.plan import Overrun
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
        spoilt = [overrun for overrun in _spoilt_by_charges(snapshot, plan) if overrun.robot not in self.pressed]
        if not spoilt:
            return self.queues.admit(snapshot, plan)
        for overrun in spoilt:
            self.pressed[overrun.robot] = overrun.job or ""
            if visit := snapshot.visits.get(overrun.robot):
                self.queues.withdraw(overrun.robot, leave_at=snapshot.now + visit.end - overrun.amount)
        return True

    def turns(self, snapshot: FleetSnapshot, plan: Plan, notice: float) -> ChargerAllocation:
        """Share out the chargers around the charges of `plan`.

        A robot that tops up leaves so many seconds of `notice` before another's charge is planned there.
        """
        if snapshot.problem.site.chargers:
            self.last = allocate(snapshot, plan, notice, self.last, self.top_up)
            return self.last
        return ChargerAllocation()


def _spoilt_by_charges(snapshot: FleetSnapshot, plan: Plan) -> list[Overrun]:
    """Each overrun of `plan` by which a job goes stale on board of a robot that is to charge."""
    charging = {action.robot for action in plan.actions if action.type == "charge"} | snapshot.visits.keys()
    stale = (overrun for overrun in plan.overruns if overrun.robot in charging)
    return [overrun for overrun in stale if overrun.job and _is_on_board(snapshot, overrun.robot, overrun.job)]


def _is_on_board(snapshot: FleetSnapshot, robot: str, job: str) -> bool:
    return robot in snapshot.robots and job in snapshot.robots[robot].state.on_board
