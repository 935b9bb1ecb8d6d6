"""Traffic control over Nav2 itself, with its loopback simulator for each robot."""

import math

import one_corridor
import pytest
from simulated_fleet import PATIENCE, LaunchedFleet, needs_stack

from mws_gazebo.floor import ROBOT_RADIUS
from mws_ros import topics

pytestmark = [pytest.mark.nav2, needs_stack(gazebo=False), pytest.mark.timeout(2 * PATIENCE)]


def test_two_robots_use_one_narrow_corridor_from_both_ends(tmp_path, ros_env):
    """The simulator shows neither robot to the other, so only the grants keep them apart."""
    with LaunchedFleet(tmp_path, one_corridor.scenario(2), sim="loopback") as fleet:
        gaps = []
        fleet.client.subscribe(
            topics.FLEET, lambda status: gaps.append(math.dist(*((r.x, r.y) for r in status.robots)))
        )
        one_corridor.deliver_from_both_ends(fleet, 2)
    print(f"closest approach {min(gaps):.2f} m")
    assert min(gaps) > 2 * ROBOT_RADIUS
