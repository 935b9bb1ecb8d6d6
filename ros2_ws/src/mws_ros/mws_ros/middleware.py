"""What the fleet needs of the DDS under ROS: one make of it everywhere, and a transport that crosses users."""

import os

from rclpy.node import Node
from rclpy.utilities import get_rmw_implementation_identifier

# A DDS endpoint's id begins with its vendor's (RTPS 2.5, 9.3.1.5), so nothing need be asked of the other side.
_VENDORS = {(0x01, 0x01): "rmw_connextdds", (0x01, 0x0F): "rmw_fastrtps_cpp", (0x01, 0x10): "rmw_cyclonedds_cpp"}


def avoid_shared_memory() -> None:
    """Make Fast DDS use UDP alone, unless the environment says otherwise. Call this before `rclpy.init`.

    Over shared memory, another user's service looks ready and never answers. It is enough that one of two processes
    does without. Under LOCALHOST discovery, ROS ignores this setting.
    """
    os.environ.setdefault("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")


def own_rmw() -> str:
    """The name of this process's ROS middleware (RMW), such as rmw_fastrtps_cpp."""
    return str(get_rmw_implementation_identifier())


def foreign_rmw(node: Node, topic: str) -> str | None:
    """The RMW of the publishers of `topic`, where all are known to run another DDS than this process."""
    ours = own_rmw().replace("_dynamic", "")
    theirs = {_VENDORS.get(tuple(info.endpoint_gid[:2])) for info in node.get_publishers_info_by_topic(topic)}
    if ours not in _VENDORS.values() or ours in theirs:
        return None
    return min(filter(None, theirs), default=None)


def mismatch(who: str, theirs: str, here: str) -> str:
    """The message that `who`, on the RMW `theirs`, is heard but cannot be asked anything by `here`."""
    cause = f"{who} runs on {theirs} and {here} on {own_rmw()}, and services do not work between the two"
    return f"{cause}; set the same RMW_IMPLEMENTATION on both"
