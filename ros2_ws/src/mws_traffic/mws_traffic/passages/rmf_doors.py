"""Doors that speak Open-RMF's rmf_door_msgs."""

from dataclasses import dataclass, field
from typing import Any

from rclpy.node import Node
from rmf_door_msgs.msg import DoorMode, DoorRequest, DoorState, SupervisorHeartbeat

from mws_core.model.drivers.passage_drivers import RmfDoor
from mws_traffic.passages.interface import PassageContext, PassageReport
from mws_traffic.passages.rmf import SETTLE, STATE_QOS, robot_of, session_of

_CLOSING_TIME = 10.0
"""Seconds. Without a supervisor, a door that stays open for longer is taken to be kept so by somebody else."""


@dataclass
class _Door:
    heard_at: float
    mode: int = DoorMode.MODE_UNKNOWN
    requested: dict[str, float] = field(default_factory=dict)
    """By robot, since when."""
    released: dict[str, float] = field(default_factory=dict)
    """Likewise, until that is known to have worked."""
    sessions: dict[str, Any] = field(default_factory=dict)
    """By robot, the supervisor's time of its last request."""


class RmfDoors:
    """A `PassageDriver` for the doors in `context`, on topics of the `node`.

    The `settings` say whether requests go through Open-RMF's door supervisor, or straight to the doors.
    """

    def __init__(self, settings: RmfDoor, context: PassageContext, node: Node) -> None:
        self._settings = settings
        self._clock = context.clock
        self._node = node
        self._doors = {name: _Door(self._clock()) for name in context.names}
        topic = "/adapter_door_requests" if settings.supervisor else "/door_requests"
        self._publisher = node.create_publisher(DoorRequest, topic, 100)
        self._subscriptions = [node.create_subscription(DoorState, "/door_states", self._hear_state, STATE_QOS)]
        if settings.supervisor:
            topic = "/door_supervisor_heartbeat"
            self._subscriptions.append(node.create_subscription(SupervisorHeartbeat, topic, self._hear_sessions, 10))

    def request(self, name: str, robot: str, level: str | None) -> None:
        """Ask the door `name` to open for a `robot`. A door has no `level`."""
        door = self._doors[name]
        door.released.pop(robot, None)
        door.requested.setdefault(robot, self._clock())
        self._send(name, robot, DoorMode.MODE_OPEN)

    def release(self, name: str, robot: str) -> None:
        """End a `robot`'s request. The door is not told to close while another robot wants it."""
        door = self._doors[name]
        door.requested.pop(robot, None)
        # Only a supervisor keeps a door open for the next robot.
        if self._settings.supervisor or not door.requested:
            door.released.setdefault(robot, self._clock())
            self._send(name, robot, DoorMode.MODE_CLOSED)
        else:
            door.released.pop(robot, None)

    def poll(self, name: str) -> PassageReport:
        """Report the door's last state. It counts as open only by a state heard `SETTLE` seconds after each request."""
        door = self._doors[name]
        kept_for = door.sessions if self._settings.supervisor else door.requested
        is_fresh = all(door.heard_at >= since + SETTLE for since in door.requested.values())
        return PassageReport(
            is_open=door.mode == DoorMode.MODE_OPEN and is_fresh,
            holders=frozenset([*kept_for, *door.released]),
            fault=self._fault(door),
            note="the door supervisor has not answered" if door.requested.keys() - kept_for.keys() else None,
        )

    def close(self) -> None:
        """Stop listening. Open doors stay open."""
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())

    def _fault(self, door: _Door) -> str | None:
        if self._clock() - door.heard_at > self._settings.silent_after:
            return "is silent on /door_states"
        return "is offline" if door.mode == DoorMode.MODE_OFFLINE else None

    def _send(self, name: str, robot: str, mode: int) -> None:
        # The supervisor ignores a request to close that is older than the one to open, as after a step of the clock.
        now = self._node.get_clock().now().to_msg()
        last = self._doors[name].sessions.get(robot, now)
        request = DoorRequest(door_name=name, requester_id=session_of(robot), requested_mode=DoorMode(value=mode))
        request.request_time = max(now, last, key=lambda stamp: (stamp.sec, stamp.nanosec))
        self._publisher.publish(request)

    def _hear_state(self, state: Any) -> None:
        door = self._doors.get(state.door_name)
        if door is None:
            return
        door.heard_at = now = self._clock()
        door.mode = state.current_mode.value
        if not self._settings.supervisor:
            is_shut = door.mode == DoorMode.MODE_CLOSED
            door.released = {
                robot: at for robot, at in door.released.items() if not is_shut and now - at < _CLOSING_TIME
            }

    def _hear_sessions(self, heartbeat: Any) -> None:
        listed = {entry.door_name: entry.sessions for entry in heartbeat.all_sessions}
        for name, door in self._doors.items():
            door.sessions = {
                robot: session.request_time
                for session in listed.get(name, ())
                if (robot := robot_of(session.requester_id))
            }
            door.released = {robot: at for robot, at in door.released.items() if robot in door.sessions}
