"""The robot's one fallback for where to rest."""

import pytest

from mws_core import Robot, Site
from mws_executor.driving.resting import Goal, Resting

SITE = Site(
    locations={
        "dock": {"x": 0, "y": 0},
        "hall": {"x": 10, "y": 0},
        "desk": {"x": 20, "y": 0},
        "socket": {"x": 30, "y": 0, "charger": 100},
    },
    lanes=[{"from": "dock", "to": "hall"}, {"from": "hall", "to": "desk"}, {"from": "desk", "to": "socket"}],
)
DOCK_CUT_OFF = SITE.without_lanes([("dock", "hall")])
ROBOT = Robot(name="cart", start="dock", parking="dock", end="desk")


def goal(resting, planned, site=SITE, first_stop=None):
    return resting.goal(planned, place="hall", side=site.side("hall"), first_stop=first_stop, site=site)


@pytest.mark.parametrize("held_parking", [None, "dock"])
def test_the_plan_decides(held_parking):
    assert goal(Resting(ROBOT, held_parking), "desk") == Goal("desk", is_stop=True)


def test_with_no_plan_it_goes_to_its_parking_or_else_its_end():
    assert goal(Resting(ROBOT), None).place == "dock"
    assert goal(Resting(ROBOT), None, DOCK_CUT_OFF).place == "desk"
    assert goal(Resting(Robot(name="cart", start="dock")), None).place is None


@pytest.mark.parametrize("planned", ["", "nowhere"])
def test_with_no_usable_place_it_stays_unless_a_parking_is_held_for_it(planned):
    assert goal(Resting(ROBOT), planned).place is None
    assert goal(Resting(ROBOT, "dock"), planned) == Goal("dock", is_stop=False)


def test_its_held_parking_is_a_stop_only_where_it_has_work_there():
    assert goal(Resting(ROBOT, "dock"), "dock") == Goal("dock", is_stop=False)
    assert goal(Resting(ROBOT, "dock"), "dock", first_stop="dock") == Goal("dock", is_stop=True)


def test_cut_off_from_its_held_parking_it_goes_only_to_work_or_to_charge():
    resting = Resting(ROBOT, "dock")
    assert goal(resting, "desk", DOCK_CUT_OFF).place is None
    assert goal(resting, "desk", DOCK_CUT_OFF, first_stop="desk").place == "desk"
    assert goal(resting, "socket", DOCK_CUT_OFF).place == "socket"
