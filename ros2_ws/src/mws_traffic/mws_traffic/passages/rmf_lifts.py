"""Lifts that speak Open-RMF's rmf_lift_msgs."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rmf_lift_msgs.msg import LiftRequest, LiftState

from mws_core.model.drivers.passage_drivers import RmfLift
from mws_traffic.passages.interface import PassageContext, PassageReport
from mws_traffic.passages.rmf import SETTLE, STATE_QOS, robot_of, session_of

_REQUEST_QOS = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_FAULTS = {
    LiftState.MODE_FIRE: "is in fire mode",
    LiftState.MODE_OFFLINE: "is offline",
    LiftState.MODE_EMERGENCY: "is in emergency mode",
}


class _Call(NamedTuple):
    robot: str
    level: str | None
    floor: str
    since: float


@dataclass
class _Lift:
    heard_at: float
    state: Any = field(default_factory=LiftState)
    call: _Call | None = None
    released: dict[str, float] = field(default_factory=dict)
    """By robot, since when, until that is known to have worked."""


class RmfLifts:
    """A `PassageDriver` for the lifts in `context`, on topics of the `node`.

    The `settings` say whether requests go through Open-RMF's lift supervisor, and what the lifts call each level.
    """

    def __init__(self, settings: RmfLift, context: PassageContext, node: Node) -> None:
        self._settings = settings
        self._clock = context.clock
        self._node = node
        self._lifts = {name: _Lift(self._clock()) for name in context.names}
        topic = "/adapter_lift_requests" if settings.supervisor else "/lift_requests"
        self._publisher = node.create_publisher(LiftRequest, topic, _REQUEST_QOS)
        self._subscriptions = [node.create_subscription(LiftState, "/lift_states", self._hear, STATE_QOS)]

    def request(self, name: str, robot: str, level: str | None) -> None:
        """Call the lift `name` to a `level` in a `robot`'s session. Nothing is sent while it has a fault."""
        lift = self._lifts[name]
        floor = self._settings.floors.get(level or "", level or "")
        lift.released.pop(robot, None)
        if lift.call is None or (lift.call.robot, lift.call.level) != (robot, level):
            lift.call = _Call(robot, level, floor, self._clock())
        if self._may_speak(lift, robot) and not self._fault(lift):
            self._send(name, robot, LiftRequest.REQUEST_AGV_MODE, floor)

    def release(self, name: str, robot: str) -> None:
        """End a `robot`'s session with the lift `name`."""
        lift = self._lifts[name]
        if lift.call and lift.call.robot == robot:
            lift.call = None
        lift.released.setdefault(robot, self._clock())
        if self._may_speak(lift, robot):
            self._send(name, robot, LiftRequest.REQUEST_END_SESSION, lift.state.current_floor)

    def poll(self, name: str) -> PassageReport:
        """Report the lift's last state. It is open only while it stands open where called, in the caller's session."""
        lift = self._lifts[name]
        holder = robot_of(lift.state.session_id)
        level = lift.call.level if lift.call and _has_answered(lift, lift.call) else None
        return PassageReport(
            is_open=level is not None,
            level=level,
            holders=frozenset([*lift.released, *([holder] if holder else [])]),
            fault=self._fault(lift),
            note=_note(lift.state, lift.call) if lift.call else None,
            stands_open_at=self._recalled_to(lift),
        )

    def close(self) -> None:
        """Stop listening. Sessions stay open."""
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())

    def _may_speak(self, lift: _Lift, robot: str) -> bool:
        """Without a supervisor, nothing else keeps a request from taking the lift from its user."""
        is_known = bool(lift.state.lift_name)
        return self._settings.supervisor or (is_known and lift.state.session_id in ("", session_of(robot)))

    def _is_silent(self, lift: _Lift) -> bool:
        return self._clock() - lift.heard_at > self._settings.silent_after

    def _recalled_to(self, lift: _Lift) -> str | None:
        """The level at which a lift in fire or emergency mode stands open."""
        state = lift.state
        is_recalled = state.current_mode in (LiftState.MODE_FIRE, LiftState.MODE_EMERGENCY)
        if self._is_silent(lift) or not (is_recalled and _stands_open(state)):
            return None
        levels = {floor: level for level, floor in self._settings.floors.items()}
        return levels.get(state.current_floor, str(state.current_floor))

    def _fault(self, lift: _Lift) -> str | None:
        if self._is_silent(lift):
            return "is silent on /lift_states"
        return _FAULTS.get(lift.state.current_mode)

    def _send(self, name: str, robot: str, kind: int, floor: str) -> None:
        request = LiftRequest(
            lift_name=name,
            request_time=self._node.get_clock().now().to_msg(),
            session_id=session_of(robot),
            request_type=kind,
            destination_floor=floor,
            door_state=LiftRequest.DOOR_OPEN if kind == LiftRequest.REQUEST_AGV_MODE else LiftRequest.DOOR_CLOSED,
        )
        self._publisher.publish(request)

    def _hear(self, state: Any) -> None:
        lift = self._lifts.get(state.lift_name)
        if lift is None:
            return
        lift.heard_at = now = self._clock()
        lift.state = state
        holder = robot_of(state.session_id)
        lift.released = {robot: at for robot, at in lift.released.items() if robot == holder or now < at + SETTLE}


def _has_answered(lift: _Lift, call: _Call) -> bool:
    state = lift.state
    return bool(
        lift.heard_at >= call.since + SETTLE
        and state.session_id == session_of(call.robot)
        and state.current_floor == call.floor
        and state.destination_floor in ("", call.floor)
        and _stands_open(state)
    )


def _stands_open(state: Any) -> bool:
    is_moving = state.motion_state in (LiftState.MOTION_UP, LiftState.MOTION_DOWN)
    return state.door_state == LiftState.DOOR_OPEN and not is_moving


def _note(state: Any, call: _Call) -> str | None:
    if state.available_floors and call.floor not in state.available_floors:
        return f'it has no floor "{call.floor}", only {", ".join(state.available_floors)}; set its driver\'s `floors`'
    if state.session_id not in ("", session_of(call.robot)):
        return f"{state.session_id} has it"
    return None
