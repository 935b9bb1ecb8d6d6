"""For tests: a simulated door and lift on Open-RMF's topics, and Open-RMF's own supervisors."""

import contextlib
import subprocess
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import rclpy
from ament_index_python.packages import get_search_paths
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from rmf_door_msgs.msg import DoorMode, DoorRequest, DoorState
from rmf_lift_msgs.msg import LiftRequest, LiftState

from mws_ros.timers import steady_timer

_STEP = 0.3
"""Real seconds from one state to the next."""


class SimulatedRmfBuilding:
    """Has the door `door`, and the lift `lift` with the floors L1 and L2. `history` lists what they have done."""

    def __init__(self) -> None:
        self.door = DoorState(door_name="door")
        self.lift = LiftState(lift_name="lift", available_floors=["L1", "L2"], current_floor="L2")
        self.lift.current_mode = LiftState.MODE_AGV
        self.is_silent = False
        self.history: list[str] = []
        self._door_goal = DoorMode.MODE_CLOSED
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self._node = node = rclpy.create_node("simulated_building", context=self._context)
        self._door_states = node.create_publisher(DoorState, "/door_states", 10)
        self._lift_states = node.create_publisher(LiftState, "/lift_states", 10)
        latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(DoorRequest, "/door_requests", self._hear_door_request, 10)
        node.create_subscription(LiftRequest, "/lift_requests", self._hear_lift_request, latched)
        steady_timer(node, _STEP, self._step)
        self._is_closing = False
        self._thread = threading.Thread(target=self._spin)
        self._thread.start()

    @property
    def is_free(self) -> bool:
        """Whether the door is closed and nobody has the lift."""
        return bool(self.door.current_mode.value == DoorMode.MODE_CLOSED and not self.lift.session_id)

    def close(self) -> None:
        """Stop its thread and its node."""
        self._is_closing = True
        self._thread.join()
        self._node.destroy_node()
        self._context.try_shutdown()

    def _spin(self) -> None:
        executor = SingleThreadedExecutor(context=self._context)
        executor.add_node(self._node)
        while not self._is_closing:
            executor.spin_once(timeout_sec=_STEP)
        executor.shutdown()

    def _hear_door_request(self, request: Any) -> None:
        self._door_goal = request.requested_mode.value

    def _hear_lift_request(self, request: Any) -> None:
        lift = self.lift
        if lift.session_id not in ("", request.session_id):
            return
        ends = request.request_type == LiftRequest.REQUEST_END_SESSION
        lift.session_id = "" if ends else request.session_id
        lift.destination_floor = "" if ends else request.destination_floor

    def _step(self) -> None:
        mode = self.door.current_mode
        if mode.value == DoorMode.MODE_MOVING:
            mode.value = self._door_goal
            self.history.append("door opens" if mode.value == DoorMode.MODE_OPEN else "door closes")
        elif mode.value not in (self._door_goal, DoorMode.MODE_OFFLINE):
            mode.value = DoorMode.MODE_MOVING
        self._move_lift()
        if not self.is_silent:
            self._door_states.publish(self.door)
            self._lift_states.publish(self.lift)

    def _move_lift(self) -> None:
        lift = self.lift
        is_open = lift.door_state == LiftState.DOOR_OPEN
        if lift.destination_floor == lift.current_floor:
            if not is_open:
                self.history.append(f"lift opens at {lift.current_floor}")
            lift.door_state = LiftState.DOOR_OPEN
        elif is_open:
            lift.door_state = LiftState.DOOR_CLOSED
        elif lift.destination_floor in lift.available_floors:
            lift.current_floor = lift.destination_floor


def supervisor_programs() -> list[Path]:
    """The paths of Open-RMF's door and lift supervisors. Empty where rmf_fleet_adapter is not installed."""
    names = "door_supervisor", "lift_supervisor"
    paths = (Path(prefix, "lib", "rmf_fleet_adapter", name) for prefix in get_search_paths() for name in names)
    return [path for path in paths if path.exists()][: len(names)]


@contextlib.contextmanager
def running_supervisors() -> Iterator[None]:
    """Run those supervisors, where they are installed, for the length of a `with` block."""
    with contextlib.ExitStack() as running:
        for program in supervisor_programs():
            process = running.enter_context(subprocess.Popen([program, "--ros-args", "--log-level", "warn"]))
            running.callback(process.terminate)
        yield
