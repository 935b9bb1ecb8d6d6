"""The refills that no job needs yet. Like a top-up of a battery, one is made only where it delays no stop of the plan.

A robot with time to spare refills a stock:

- that is not full, if it passes a place that refills it, or has not used it for a while and is not on standby;
- that is down to half, wherever that is.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mws_core import Action, Plan
from mws_core.model.battery import JOULES_PER_WH
from mws_core.rules.energy import lowest_charge, usable_chargers, way_to_charger
from mws_core.rules.stock import first_stock, refill_places
from mws_planner.online.dispatch.resting import place_to_wait
from mws_planner.online.state.robot_snapshot import RobotSnapshot
from mws_planner.online.state.snapshot import FleetSnapshot

LOW = 0.5
"""From this share of a full stock down, a refill is worth any drive."""
PASSING = 10.0
"""The seconds of detour up to which a place counts as on the way."""
UNUSED = 120.0
"""The seconds after its last use from which any refill is worth the drive."""
_SPARE_TIME = 15.0
"""The seconds by which a robot that leaves its way must still be early for its next stop."""
_SPARE_CHARGE = 0.05
"""The share above its reserve that a battery must keep. A robot with less charges first."""


class _Count(NamedTuple):
    """What is `left` of a stock, and `since` when on the fleet clock."""

    left: float
    since: float


class SpareRefills:
    """Chooses the spare refills for each plan. It remembers when each count last changed.

    Attributes:
        are_awaited: Whether a stock is not full, and time alone may bring its refill.
    """

    def __init__(self) -> None:
        self._counts: dict[tuple[str, str], _Count] = {}
        self.are_awaited = False

    def choose(self, snapshot: FleetSnapshot, plan: Plan) -> dict[str, Action]:
        """By robot, the refill with which it is to begin, before all that `plan` has for its base."""
        stocked = [seen for seen in snapshot.robots.values() if seen.robot.stock and not seen.absence]
        self._note_counts(snapshot.now, stocked)
        self.are_awaited = False
        chosen: dict[str, Action] = {}
        # One that is on its way keeps its turn.
        for seen in sorted(stocked, key=lambda seen: (not seen.goal, seen.robot.name)):
            if seen.robot.name in snapshot.visits or seen.holds_back:
                continue
            own = [action for action in plan.actions if action.robot == seen.robot.name]
            others = [*snapshot.under_way, *plan.actions, *chosen.values()]
            offers = (
                (loss, refill)
                for loss, refill in self._offers(snapshot, seen, own)
                if _has_charge_for(refill, snapshot, seen, own) and not _is_in_the_way(refill, snapshot, others)
            )
            if best := min(offers, key=lambda offer: offer[0], default=None):
                chosen[seen.robot.name] = best[1]
        return chosen

    def _note_counts(self, now: float, stocked: Sequence[RobotSnapshot]) -> None:
        before = self._counts
        self._counts = {}
        for seen in stocked:
            for stock, left in first_stock(seen.robot, seen.state).items():
                known = before.get((seen.robot.name, stock))
                self._counts[seen.robot.name, stock] = known if known and known.left == left else _Count(left, now)

    def _offers(
        self, snapshot: FleetSnapshot, seen: RobotSnapshot, own: Sequence[Action]
    ) -> Iterator[tuple[float, Action]]:
        """Each refill that is worth its detour and delays none of its `own` stops, with the seconds it takes."""
        name = seen.robot.name
        state = seen.state
        site = snapshot.problem.site_for(seen.robot)
        stop = next((action for action in own if action.type not in ("move", "process")), None)
        onward = stop.location if stop else place_to_wait(snapshot, seen, state.location)
        planned = {action.stock for action in own}
        for stock, full in seen.robot.stock.items():
            count = self._counts[name, stock]
            if count.left >= full or stock in planned:
                continue
            is_unused = snapshot.now - count.since >= UNUSED and name not in snapshot.standby
            is_worth_a_drive = count.left <= LOW * full or is_unused
            for place, seconds in refill_places(site, state, stock).items():
                self.are_awaited = True
                way_in = site.travel(state.location, place)
                way_on = site.travel(place, onward)
                detour = way_in + way_on - site.travel(state.location, onward)
                refill = Action(name, "refill", state.base_free + way_in, seconds, location=place, stock=stock)
                is_in_time = stop is None or refill.end + way_on + (_SPARE_TIME if detour else 0) <= stop.start
                if is_in_time and (is_worth_a_drive or detour <= PASSING):
                    yield detour + seconds, refill


def _has_charge_for(refill: Action, snapshot: FleetSnapshot, seen: RobotSnapshot, own: Sequence[Action]) -> bool:
    """Whether the battery lasts for the robot's `own` actions, after a drive to the `refill` and back."""
    battery = seen.robot.battery
    if battery is None:
        return True
    site = snapshot.problem.site_for(seen.robot)
    here = seen.state.location
    way_back = site.travel(refill.location, here)
    if not own:
        chargers = usable_chargers(site, seen.state)
        way_back = way_to_charger(site, refill.location, chargers) - way_to_charger(site, here, chargers)
    joules = (site.travel(here, refill.location) + way_back) * battery.moving + refill.duration * battery.idle
    left = lowest_charge(snapshot.problem, seen.robot, own) - joules / (battery.capacity * JOULES_PER_WH)
    return left >= battery.reserve + _SPARE_CHARGE


def _is_in_the_way(refill: Action, snapshot: FleetSnapshot, actions: Sequence[Action]) -> bool:
    """Whether another robot needs the place meanwhile, where only one fits into a place. One on standby makes way."""
    if not snapshot.under_traffic_control:
        return False
    others = {name: seen for name, seen in snapshot.robots.items() if name != refill.robot}
    staying = (seen for name, seen in others.items() if snapshot.standby.get(name) != refill.location)
    if any(refill.location == (seen.goal or seen.state.location) for seen in staying):
        return True
    stops = (action for action in actions if action.robot in others and action.location == refill.location)
    return any(stop.start < refill.end + _SPARE_TIME for stop in stops)
