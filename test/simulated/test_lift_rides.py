"""What a robot holds round a ride in a lift, which lift it takes, and when it turns round."""

import pytest
from traffic_bench import CLEARANCE, Bench, site_of

from mws_traffic.controller import roadmap_of
from mws_traffic.graph.roadmap import Roadmap


def at(x, y, level="G", **more):
    return {"x": x, "y": y, "level": level, **more}


class Tower(Bench):
    """Every lift opens onto the same hall below, and the same landing above. A ride takes 60 s, unless `ride` says."""

    def __init__(self, lifts=("near", "far"), delay=0, ride=60, far=5, lobby=False):
        places = {"dock_a": at(-2, 2), "dock_b": at(-2, -2), "hall": at(0, 0), "shop": at(0, 4)}
        places |= {"landing": at(0, 0, "U"), "ward": at(-3, 2, "U"), "office": at(-3, -2, "U")}
        lanes = ["dock_a hall", "dock_b hall", "hall shop", "landing ward", "landing office"]
        for name in lifts:
            x, y = {"near": (3, 1), "far": (far, -far)}[name]
            places |= {f"{name}_{level}": at(x, y, level, lift=name, waypoint=True) for level in "GU"}
            lanes += [(f"{name}_G {name}_U", {"lift": name, "time": ride}), f"{name}_U landing"]
            if lobby:
                places[f"{name}_lobby"] = at(x / 2, y / 2, passthrough=True, waypoint=True)
            lanes += [f"hall {name}_lobby", f"{name}_lobby {name}_G"] if lobby else [f"hall {name}_G"]
        traffic = {"clearance": CLEARANCE, "lift_driver": {"type": "simulated", "delay": delay}}
        super().__init__(site_of(places, lanes), traffic, a="dock_a", b="dock_b")
        self.lifts = self.traffic.wirings[0].driver
        self.visited = set()

    def until(self, condition, seconds=900):
        super().until(lambda: self._watch() or condition(), seconds)

    def calls(self):
        return {(lift, robot) for lift, robots in self.lifts.requests.items() for robot in robots}

    def rides(self, robot):
        return self.at(robot).between and self.at(robot).place in ("near_U", "far_U")

    def cancel(self, job):
        self.queue.call(lambda queue: queue.claims.cancel(job))

    def _watch(self):
        self.visited |= {(name, self.at(name).place) for name in self.robots}


@pytest.mark.parametrize("lobby", [False, True])
def test_the_hall_is_free_during_a_ride(lobby):
    fleet = Tower(["near"], lobby=lobby)
    fleet.order("a", "ward")
    fleet.until(lambda: fleet.rides("a"))
    fleet.delivers(fleet.order("b", "shop"))
    assert fleet.rides("a")
    fleet.ends_well()


def test_the_landing_is_free_during_a_ride():
    fleet = Tower()
    fleet.order("b", "office", "ward", stay=30)
    fleet.until(lambda: fleet.at("b").place == "office")
    fleet.order("a", "office")
    fleet.until(lambda: fleet.at("b").place == "ward")
    assert fleet.rides("a")
    fleet.ends_well()


@pytest.mark.parametrize("lobby", [False, True])
def test_two_robots_ride_two_lifts_between_the_same_junctions_at_once(lobby):
    fleet = Tower(lobby=lobby)
    jobs = fleet.order("a", "ward"), fleet.order("b", "office")
    fleet.until(lambda: fleet.rides("a") and fleet.rides("b"), 40)
    fleet.until(lambda: all(fleet.job(job).state == "delivered" for job in jobs), 80)
    fleet.ends_well()


def test_robots_pass_each_other_in_two_lifts():
    fleet = Tower()
    fleet.delivers(fleet.order("a", "ward"))
    fleet.order("b", "office")
    fleet.until(lambda: {fleet.at(name).place[-2:] for name in "ab"} == {"_G", "_U"} and len(fleet.calls()) == 2, 40)
    fleet.ends_well()


def test_a_robot_leaves_the_queue_for_a_slow_lift_and_takes_the_free_one():
    fleet = Tower(delay=100, ride=5, far=12)
    fleet.order("a", "ward")
    fleet.until(lambda: fleet.at("a").place == "near_G")
    fleet.order("b", "office")
    fleet.until(lambda: fleet.calls() == {("near", "a"), ("far", "b")}, 90)
    fleet.ends_well()


def test_a_robot_stays_out_of_the_lift_while_another_stands_on_the_landing():
    fleet = Tower(["near"], ride=10)
    first = fleet.order("a", "landing", stay=150)
    fleet.until(lambda: fleet.rides("a"))
    fleet.order("b", "office")
    fleet.delivers(first)
    assert ("b", "near_G") not in fleet.visited
    fleet.ends_well()


def test_a_robot_whose_order_is_cancelled_turns_round_and_frees_the_lift():
    fleet = Tower(["near"], delay=60)
    job = fleet.order("a", "ward")
    fleet.until(lambda: fleet.way("a").detail == "waits for the lift near to open at G")
    fleet.cancel(job)
    fleet.until(lambda: fleet.at("a").place == "dock_a" and not fleet.calls(), 15)
    fleet.ends_well()
    assert ("a", "near_G") not in fleet.visited


def test_a_robot_whose_order_is_cancelled_on_its_way_into_the_lift_comes_out_again():
    fleet = Tower(["far"])
    job = fleet.order("a", "ward")
    fleet.until(lambda: fleet.at("a").place == "far_G")
    fleet.cancel(job)
    fleet.until(lambda: fleet.at("a").place == "dock_a" and not fleet.calls(), 30)
    assert ("a", "far_U") not in fleet.visited


def test_a_robot_whose_order_is_cancelled_during_the_ride_comes_straight_back():
    fleet = Tower(["near"])
    job = fleet.order("a", "ward")
    fleet.until(lambda: fleet.rides("a"))
    fleet.cancel(job)
    fleet.ends_well()
    assert ("a", "landing") not in fleet.visited


def test_a_robot_takes_the_other_lift_when_the_way_out_of_its_own_is_closed():
    fleet = Tower(delay=60)
    job = fleet.order("a", "ward")
    fleet.until(lambda: fleet.way("a").detail == "waits for the lift near to open at G")
    fleet.operate(lambda controls: controls.set_lane("near_U", "landing", True))
    fleet.delivers(job)
    assert ("a", "near_G") not in fleet.visited


@pytest.mark.parametrize("lobby", [False, True], ids=["the stored routes fit", "only the stored grants do"])
def test_a_stored_grant_of_the_whole_way_through_a_lift_is_driven_to_its_end(monkeypatch, lobby):
    """The release granted and stored that as one hop."""
    with monkeypatch.context() as released:
        released.setattr(Roadmap, "_legs_of", lambda _, path: [path])
        fleet = Tower(["near"], lobby=lobby)
        fleet.order("a", "ward")
        fleet.order("b", "office")
        fleet.until(lambda: fleet.rides("a") or fleet.rides("b"))
    fleet.traffic.roadmap = roadmap_of(fleet.scenario)
    fleet.traffic.crash()
    fleet.ends_well()
