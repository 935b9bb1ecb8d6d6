"""What a Nav2 base asks of Nav2, and the answers that it gets. Imports no ROS."""

from typing import Literal, NamedTuple, Protocol, runtime_checkable

# The codes of Jazzy's FollowPath, ComputePathToPose and docking actions, which come without a text.
_CAUSES = {
    101: "its controller is not loaded",
    102: "the controller cannot find the robot in tf",
    103: "the path is invalid",
    104: "the way stays blocked",
    105: "the robot makes no progress",
    106: "no safe motion follows the path",
    107: "the controller timed out",
    201: "its planner is not loaded",
    202: "the planner cannot find the robot or the goal in tf",
    203: "the robot is outside the map",
    204: "the goal is outside the map",
    205: "the robot is inside an obstacle",
    206: "the goal is occupied",
    207: "the planner timed out",
    208: "there is no path",
    901: "the dock is not in its database",
    902: "the dock's type is not known",
    903: "the robot cannot reach the staging pose",
    904: "the dock is not seen",
    905: "the robot cannot steer to or from the dock",
    906: "the charge does not start",
}


class Pose(NamedTuple):
    """A position in metres in the site's frame, and a heading in radians anticlockwise from the x axis."""

    x: float
    y: float
    yaw: float


class Outcome(NamedTuple):
    """How Nav2 ended a goal. `code` and `message` are the `error_code` and `error_msg` of an aborted one."""

    status: Literal["succeeded", "cancelled", "aborted"]
    code: int = 0
    message: str = ""

    @property
    def failure(self) -> str:
        """For people: why a goal that did not succeed has ended."""
        if self.status == "cancelled":
            return "something else cancelled the Nav2 goal"
        cause = self.message or _CAUSES.get(self.code, "see its log")
        return f"Nav2 gave up: {cause}" + (f" (error {self.code})" if self.code else "")


class Commander(Protocol):
    """Nav2, as one thread sees it. A call that gets no answer in time raises TimeoutError."""

    pose: Pose | None
    """The latest estimate. This alone may be read from any thread."""
    feedbacks: int
    """How many feedback messages have come."""

    def present(self) -> bool:
        """Whether Nav2's navigation server has been discovered. It may not be active yet."""

    def send(self, goal: Pose) -> bool:
        """Ask for a drive to `goal`, in place of any running one. Returns whether Nav2 accepted."""

    def cancel_all(self) -> None:
        """Cancel every goal of the robot, whoever sent it."""

    def outcome(self) -> Outcome | None:
        """The end of the last goal sent, once it has come."""

    def busy(self) -> bool:
        """Whether a goal is still running or the wheels are still turning."""

    def set_pose(self, pose: Pose) -> None:
        """Tell the localiser that the robot is at `pose`. Nothing answers, so it may be lost."""


class MapCommander(Commander, Protocol):
    """A Nav2 whose map can be changed."""

    def serves_maps(self) -> bool:
        """Whether the map server and both costmaps are there."""

    def load_map(self, file: str) -> int:
        """Load the map whose YAML is `file` on Nav2's computer. Returns `nav2_msgs/LoadMap`'s code: 0 is success."""

    def clear_costmaps(self) -> None:
        """Make both costmaps forget the obstacles that they have seen."""


class DockCommander(Commander, Protocol):
    """A Nav2 that may have a docking server. `outcome` and `cancel_all` cover its goals too."""

    def serves_docks(self) -> bool:
        """Whether the actions to dock and to undock are both there."""

    def dock(self, name: str) -> bool:
        """Start to dock at `name`, a dock in Nav2's database. Returns whether the server accepted."""

    def undock(self, timeout: float, dock_type: str = "") -> bool:
        """Start to undock, which may take `timeout` seconds. Returns whether the server accepted.

        With no `dock_type`, the server takes that of its last docking, or else its only one.
        """


@runtime_checkable
class SpeedCommander(Protocol):
    """An optional addition to `Commander`: a Nav2 whose controller can be slowed down."""

    def limit_speed(self, limit: float) -> bool:
        """Hold the controller to `limit` m/s, or free it with infinity. Returns whether a controller listens."""
