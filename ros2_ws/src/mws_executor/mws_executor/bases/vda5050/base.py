"""A base that commands a VDA 5050 vehicle, as its master control.

The route is the order's released base. A longer route is an update; any other means cancel, wait, new order.

The invariant: the base is `standing` or `failed` only while a current state shows the vehicle at rest, in automatic
mode and with no order, and no order is on its way to it. At any other time the vehicle may be anywhere in what was
released, so the base is `driving` or `waiting`, and traffic control keeps its grant. A `startCharging` that is
repeated at a charger releases nothing, so the base goes on `standing` until that is answered.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from mws_core import Site
from mws_core.errors import printable
from mws_core.model.drivers.vda5050_settings import Vda5050Settings
from mws_core.runtime.clock import Clock
from mws_executor.bases.interface import BaseReport
from mws_executor.bases.vda5050 import wire
from mws_executor.bases.vda5050.charging import Charging
from mws_executor.bases.vda5050.order import Order
from mws_executor.bases.vda5050.roadmap import Roadmap, Spot
from mws_executor.bases.vda5050.session import REPEAT_AFTER, Link, Session

_EXACTLY = 0.005
"""Metres. A vehicle that was stopped further from a place than this is still on the lane, and must go on holding it."""
_ACTION_TIMEOUT = 60.0
"""Seconds for which a vehicle in reach may take to be placed, or to stop charging."""
_CHARGING_PAUSE = 20.0
"""Seconds for which a vehicle is left to act on a `startCharging`."""
_LONGEST_DETAIL = 300


@dataclass
class _Task:
    """An instant action that has to be seen through, with the `place` and the `yaw` of an `initPosition`."""

    action_type: str
    place: str
    yaw: float = 0
    action_id: str = ""
    deadline: float = math.inf


class Vda5050Base:
    """A `Base` that also `ChangesLevel`, `Docks`, `LimitsCharge` and `MeasuresBattery`.

    Args:
        settings: Name the vehicle, and say how its maps lie.
        site: The locations and lanes.
        place: Where the robot was last known to be. The vehicle's own position overrules it.
        link: Carries the messages.
        clock: The time, in seconds.
        warn: Tells people of a malformed message.
        speed: The robot's top speed in m/s, if it has one.
    """

    def __init__(
        self,
        *,
        settings: Vda5050Settings,
        site: Site,
        place: str,
        link: Link,
        clock: Clock,
        warn: Callable[[str], object],
        speed: float | None = None,
    ) -> None:
        self._settings = settings
        self._site = site
        self._clock = clock
        self._roadmap = Roadmap(site, settings, speed)
        self._session = Session(settings, link, clock, warn)
        self._spot = Spot(place, place)
        self._found_at: wire.Position | None = None
        """The position from which `_spot` was worked out, while the vehicle stays at rest."""
        self._route: list[str] = []
        self._order: Order | None = None
        self._task: _Task | None = None
        self._failure = ""
        self._charger: str | None = None
        """The place at which it has been told to charge, until it is to leave or that fails."""
        self._charging = Charging()
        self._obstructed_since = math.inf
        """Since when something has kept it from driving its route."""
        self._commanded_at: dict[str, float] = {}
        """When an order, and each type of action, was last sent."""

    def go(self, route: Sequence[str]) -> None:
        """Have the vehicle drive `route`, by an update if its order is the beginning of that."""
        self._route = list(route)
        self._failure = ""
        self._charger = None
        self._give_up(wire.START_CHARGING)
        if self._order and self._order.beyond(route) is None:
            self._withdraw()
        self._advance()

    def halt(self) -> None:
        """Cancel the order, or clear a failure. The vehicle may drive on to its next node before it stands."""
        self._route = []
        self._failure = ""
        self._charger = None
        self._give_up(wire.START_CHARGING, wire.STOP_CHARGING)
        self._withdraw()

    def relocalise(self, place: str) -> None:
        """Stop, and give the vehicle the position of `place`, unless its own agrees."""
        self.halt()
        yaw = self._site.locations[place].yaw
        self._task = _Task(wire.INIT_POSITION, place, self._pose()[2] if yaw is None else yaw)
        self._spot = Spot(place, place)

    def change_level(self, place: str) -> None:
        """Give the vehicle the position of the cabin `place`, on the map of its level."""
        before, after = (self._site.locations[end].level for end in (self._spot.place, place))
        turn = self._site.level_turn(after) - self._site.level_turn(before)
        self._failure = ""
        self._task = _Task(wire.INIT_POSITION, place, self._pose()[2] + turn)

    def dock(self) -> None:
        """Have the vehicle start charging where it stands. It is told to stop before its next order."""
        if not (self._task or self._order or self._route):
            self._failure = ""
            self._charger = self._spot.place
            self._charging.dock()
            self._task = _Task(wire.START_CHARGING, self._spot.place)

    def battery_charge(self) -> float | None:
        """The share of the capacity that the vehicle last reported; None while it is out of reach."""
        state = self._session.state
        return state.charge if state and self._session.in_reach else None

    def charge_limit(self) -> float:
        """The share of the capacity at which the vehicle last ended a charge by itself; 1 if it has not."""
        return self._charging.limit

    def close(self) -> None:
        """Cancel any order, without waiting for the answer, and close the link."""
        self.halt()
        self._session.close()

    def poll(self) -> BaseReport:
        """Hear the vehicle, send what is due, and report."""
        self._session.hear()
        self._advance()
        doubt = self._doubt()
        phase, detail = self._phase(doubt)
        x, y, yaw = self._pose()
        behind, place = self._spot
        location = self._site.locations[place]
        between = behind != place or doubt is not None
        # Traffic control takes a base that is between places, and no time from the next, not to know where it is.
        metres = max(math.dist((x, y), (location.x, location.y)), _EXACTLY)
        time_to_place = metres / self._site.speed if between and not doubt else 0.0
        detail, outage = (printable(text[:_LONGEST_DETAIL]) for text in (detail, self._outage(doubt)))
        return BaseReport(phase, place, x, y, yaw, between, time_to_place, detail, doubt, outage)

    # What the vehicle is told

    def _advance(self) -> None:
        state = self._session.state
        if state and self._order:
            self._follow(self._order, state)
        if state and not state.takes_commands:
            self._leave_to_the_person()
        elif state and self._order:
            self._see_through(self._order, state)
        elif state and state.node_states:
            self._cancel(state)  # an order from before the executor's start
        if state and self._is_at_rest():
            self._begin_next(state)
        if not (state and state.safety_state.field_violation):
            self._obstructed_since = math.inf
        elif self._route:
            self._obstructed_since = min(self._obstructed_since, self._clock())
        is_automatic = state is None or state.takes_commands
        self._session.ask(is_automatic and bool(self._route or self._task or not self._is_at_rest()))

    def _follow(self, order: Order, state: wire.State) -> None:
        was_acknowledged = order.is_acknowledged
        order.follow(state)
        if order.is_acknowledged and not (was_acknowledged or order.is_withdrawn):
            self._session.acknowledge()
        if not self._task:
            self._spot = Spot(order.places[order.passed], order.ahead[0])

    def _leave_to_the_person(self) -> None:
        """The vehicle may be anywhere when it comes back, so the route from here is void, and so is any docking."""
        self._route = []
        self._give_up(wire.START_CHARGING, wire.STOP_CHARGING)
        self._found_at = None
        if self._order:
            self._order.is_withdrawn = True

    def _see_through(self, order: Order, state: wire.State) -> None:
        is_current = self._session.is_current
        is_idle = not (state.node_states or state.driving or wire.CANCEL_ORDER in state.running.values())
        rejection = order.rejection(state)
        if order.is_withdrawn:
            if is_current and is_idle:
                self._end(order, state)
            elif state.node_states:
                self._cancel(state)
        elif not is_current:
            return
        elif order.has_begun and not order.is_shown_in(state):
            self._route = []  # the vehicle has restarted
            order.is_withdrawn = True
        elif rejection and order.has_begun:
            self._withdraw()  # a new order takes it on from where it stops
        elif rejection:
            self._fail(f"the vehicle has rejected its order: {rejection}")
            order.is_withdrawn = True
        elif not order.is_acknowledged:
            self._send(order)
        elif is_idle:
            self._finish(order, state)
        else:
            self._extend(order)

    def _finish(self, order: Order, state: wire.State) -> None:
        """End an order that the vehicle has no more nodes of. Vehicles differ on extending one, so none is."""
        end = order.places[-1]
        rest = order.beyond(self._route) or []
        self._end(order, state)
        if self._spot == (end, end):
            self._route = [end, *rest]
        else:
            cause = state.hindrance or state.warnings or "it gives no cause"
            self._fail(f"the vehicle has ended its order before the end: {cause}")

    def _end(self, order: Order, state: wire.State) -> None:
        self._order = None
        self._found_at = None
        position = state.agv_position
        if self._task or position is None or self._roadmap.doubt(position):
            return
        self._found_at = position
        end = order.places[-1]
        # The vehicle's own word for its arrival counts, unless it has been moved since.
        is_near = self._roadmap.distance(position, end) <= self._settings.max_offset
        if order.is_complete and (self._roadmap.is_at(position, end) or (is_near and not order.is_withdrawn)):
            self._spot = Spot(end, end)
        else:
            self._spot = self._roadmap.find(position, self._spot, order.places, _EXACTLY)

    def _begin_next(self, state: wire.State) -> None:
        """Give a vehicle at rest the next thing to do."""
        if self._task:
            self._work_on(self._task, state)
        if self._task:
            return
        position = state.agv_position
        if position is None or self._roadmap.doubt(position):
            return
        self._find(position)
        behind, place = self._spot
        if self._doubt():
            self._route = []
            return
        ahead = self._route[self._route.index(place) + (behind == place) :] if place in self._route else []
        if not ahead:
            self._route = []
            self._top_up(state)
        elif self._is_on_charge(state):
            self._task = _Task(wire.STOP_CHARGING, place)
            self._work_on(self._task, state)
        elif not (state.running or state.hindrance) and self._may_send_order():
            self._begin_order(position, ahead)

    def _top_up(self, state: wire.State) -> None:
        """A vehicle ends a charge by itself when it is full, restarted or stopped by a person, and then runs down."""
        charge = state.charge
        if self._spot != (self._charger, self._charger) or charge is None or state.outage:
            return
        is_charging = state.battery_state.charging
        self._charging.hear(charge, is_charging)
        is_due = self._since(wire.START_CHARGING) > _CHARGING_PAUSE
        if is_due and not is_charging and self._charging.wants_top_up(charge):
            self._charging.note_top_up(charge)
            self._command(wire.START_CHARGING, state)

    def _is_on_charge(self, state: wire.State) -> bool:
        """At a dead charger, `startCharging` may run for ever."""
        is_trying = wire.START_CHARGING in state.running.values() and self._since(wire.START_CHARGING) > _CHARGING_PAUSE
        return state.battery_state.charging or is_trying

    def _find(self, position: wire.Position) -> None:
        """Take up the lanes where the vehicle is: at first, and after it has been moved."""
        radius = self._settings.arrival_radius
        before = self._found_at
        if (
            before
            and before.map_id == position.map_id
            and math.dist((before.x, before.y), (position.x, position.y)) <= radius
        ):
            return
        self._found_at = position
        self._spot = self._roadmap.find(position, self._spot, (), radius)

    def _begin_order(self, position: wire.Position, ahead: Sequence[str]) -> None:
        session = self._session
        behind, place = self._spot
        order_id = session.new_id()
        start_id = session.limits.id_for(place) if behind == place else session.new_id()
        start = wire.Node(start_id, wire.Pose(position.x, position.y, None, position.map_id))
        self._order = Order(order_id, start, behind)
        self._release(self._order, ahead[: session.limits.most_edges])
        self._spot = Spot(behind, ahead[0])

    def _extend(self, order: Order) -> None:
        places = order.beyond(self._route) or []
        if most := self._session.limits.most_edges:
            places = places[: max(0, most - len(order.ahead))]
        if places and self._may_send_order():
            self._release(order, places)

    def _release(self, order: Order, places: Sequence[str]) -> None:
        nodes = []
        for behind, place in zip([order.places[-1], *places], places, strict=False):
            yaw = self._site.locations[place].yaw if place == self._route[-1] else None
            nodes.append(self._roadmap.node(place, self._session.limits, behind=behind, yaw=yaw))
        order.release(places, nodes)
        self._send(order)

    def _send(self, order: Order) -> None:
        if self._may_send_order():
            self._commanded_at["order"] = self._clock()
            order.send(self._session)

    def _may_send_order(self) -> bool:
        return self._since("order") >= self._session.limits.timing.min_order_interval

    def _withdraw(self) -> None:
        """Cancel at once, whatever the last state shows: the order may have arrived since."""
        order = self._order
        if order and not order.is_withdrawn:
            order.is_withdrawn = True
            self._commanded_at[wire.CANCEL_ORDER] = self._clock()
            self._session.send_action(wire.CANCEL_ORDER)

    def _cancel(self, state: wire.State) -> None:
        if self._session.is_current:
            self._command(wire.CANCEL_ORDER, state)

    def _command(self, action_type: str, state: wire.State, at: wire.Node | None = None) -> str | None:
        """Send an action and return its id, unless one of its type runs or has only just been sent."""
        if action_type in state.running.values() or self._since(action_type) < REPEAT_AFTER:
            return None
        self._commanded_at[action_type] = self._clock()
        return self._session.send_action(action_type, at)

    def _work_on(self, task: _Task, state: wire.State) -> None:
        outcome = state.outcome(task.action_id)
        if task.action_type != wire.START_CHARGING:  # docking has the executor's `dock_timeout`
            task.deadline = min(task.deadline, self._clock() + _ACTION_TIMEOUT)
        if self._is_done(task, state):
            self._complete(task, state)
        elif outcome and outcome.failure:
            self._fail(f"the vehicle's {task.action_type} has failed: {outcome.failure}")
        elif self._clock() > task.deadline:
            self._fail(f"the vehicle's {task.action_type} at {task.place} has had no effect in {_ACTION_TIMEOUT:g} s")
        elif task.action_id not in state.action_ids:
            is_placing = task.action_type == wire.INIT_POSITION
            at = self._roadmap.node(task.place, self._session.limits, yaw=task.yaw) if is_placing else None
            task.action_id = self._command(task.action_type, state, at) or task.action_id

    def _is_done(self, task: _Task, state: wire.State) -> bool:
        if task.action_type == wire.START_CHARGING:
            return state.battery_state.charging or state.outcome(task.action_id) == wire.Outcome()
        if task.action_type == wire.STOP_CHARGING:
            return not self._is_on_charge(state)
        return self._roadmap.is_at(state.agv_position, task.place)

    def _complete(self, task: _Task, state: wire.State) -> None:
        self._task = None
        if task.action_type == wire.INIT_POSITION:
            self._spot = Spot(task.place, task.place)
            self._found_at = state.agv_position

    def _give_up(self, *action_types: str) -> None:
        if self._task and self._task.action_type in action_types:
            self._task = None

    def _fail(self, cause: str) -> None:
        self._failure = cause
        self._charger = None
        self._route = []
        if self._task:
            self._task = None
            self._found_at = None

    def _since(self, command: str) -> float:
        return self._clock() - self._commanded_at.get(command, -math.inf)

    # What the executor is told

    def _is_at_rest(self) -> bool:
        state = self._session.state
        if state is None or self._order or not self._session.is_current:
            return False
        return state.takes_commands and not (state.node_states or state.driving)

    def _doubt(self) -> str | None:
        state = self._session.state
        if state is None:
            return self._session.trouble
        if not state.takes_commands:
            return state.outage
        position = state.agv_position
        if self._task and self._task.action_type == wire.INIT_POSITION:
            return f"the vehicle is being told that it is at {self._task.place}"
        if position is None or self._roadmap.doubt(position):
            return self._roadmap.doubt(position)
        if self._order:
            return None
        if self._found_at is None:
            return self._session.trouble or "the vehicle has not come to rest"
        return self._roadmap.astray(position, self._spot)

    def _outage(self, doubt: str | None) -> str:
        state = self._session.state
        if state is None or (state.takes_commands and not self._session.in_reach):
            return self._session.trouble
        if state.outage:
            return state.outage
        # People step into the protective field all the time, as at each hand-over.
        if self._clock() - self._obstructed_since > self._settings.stall_timeout:
            return state.hindrance
        is_being_placed = self._task is not None and self._task.action_type == wire.INIT_POSITION
        return doubt if doubt and not is_being_placed else ""

    def _phase(self, doubt: str | None) -> tuple[Literal["standing", "driving", "waiting", "failed"], str]:
        state = self._session.state
        is_manual = state is not None and not state.takes_commands
        if state is None or not (self._session.in_reach or is_manual):
            return "waiting", self._session.trouble
        if self._failure and self._is_at_rest():
            return "failed", self._failure
        if doubt:
            return "waiting", doubt
        if self._task:
            return "waiting", f"the vehicle is yet to act on {self._task.action_type}"
        # No order has gone out since it docked, so all that it may not have answered yet is a top-up.
        is_docked = self._charger is not None and not (state.node_states or state.driving)
        if (is_docked or self._is_at_rest()) and not self._route:
            return "standing", state.hindrance or state.warnings
        if state.hindrance:
            return "waiting", state.hindrance
        return "driving", state.warnings

    def _pose(self) -> tuple[float, float, float]:
        """The vehicle's own or, until it has one on the site, that of the last place."""
        state = self._session.state
        position = state.agv_position if state else None
        if position and not self._roadmap.doubt(position):
            return self._roadmap.on_site(position)
        location = self._site.locations[self._spot.behind]
        return location.x, location.y, location.yaw or 0.0
