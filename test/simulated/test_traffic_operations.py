"""Traffic control through what operators do, and through what breaks."""

import itertools

import pytest
from traffic_bench import Bench, site_of

from mws_core import Robot
from mws_core.protocol import ConflictError, NotFoundError
from mws_executor.journal import JOURNAL
from mws_sim import Faults
from mws_sim.hosts.host import Disk
from mws_sim.hosts.robot import RobotHost
from mws_traffic.grants.gates import OpenGates, Passable
from mws_traffic.grants.store import TRAFFIC_DATABASE

PLACES = {"sw": (0, 0), "se": (20, 0), "ne": (20, 6), "nw": (0, 6)}
PLACES |= {"dock_a": (0, -2), "dock_b": (-2, 0), "dock_c": (0, 8), "lab": (22, 0), "ward": (22, 6)}
SPURS = ["sw dock_a", "sw dock_b", "nw dock_c", "se lab", "ne ward"]
RING = site_of(PLACES, ["sw se", "se ne", "ne nw", "nw sw", *SPURS])
HORSESHOE = site_of(PLACES, ["sw se", "se ne", "nw sw", *SPURS])


def in_the_corridor(site):
    """Robot a is half-way to the lab."""
    fleet = Bench(site, a="dock_a", b="dock_b")
    fleet.order("a", "lab", stay=20)
    fleet.until(lambda: fleet.at("a").x > 8)
    return fleet


def test_a_robot_with_a_free_way_never_stops():
    fleet = Bench(RING, a="dock_a", b="dock_b")
    fleet.delivers(fleet.order("a", "lab"))
    left, arrived = fleet.times_inside("a", lambda point: 0 < point.x < 22)
    assert arrived - left == pytest.approx(18)


def test_robots_follow_each_other_in_a_long_lane():
    fleet = in_the_corridor(HORSESHOE)
    fleet.order("b", "ward")
    fleet.until(lambda: fleet.at("b").x > 1)
    assert 8 < fleet.at("a").x < 19
    assert not [effort for effort in fleet.efforts if effort.robot == "a"]
    fleet.ends_well()


def test_a_robot_out_of_reach_stops_at_the_end_of_its_grant_and_the_other_goes_round():
    fleet = in_the_corridor(RING)
    fleet.world.run(0.1)
    end = fleet.way("a").granted[-1]
    fleet.robots["a"].linked = False
    fleet.world.run(20)
    fleet.delivers(fleet.order("b", "lab"))
    assert (fleet.at("a").x, fleet.at("a").state) == (end.x, "standing")
    fleet.robots["a"].linked = True
    fleet.ends_well()


@pytest.mark.parametrize("time_scale", [1, 50, 1000])
@pytest.mark.parametrize("restarts_in_a_lane", [False, True])
def test_waiting_for_an_absent_traffic_node_is_no_failed_drive(time_scale, restarts_in_a_lane):
    fleet = Bench(RING, time_scale=time_scale, a="dock_a", b="dock_b")
    outage = 300 + 5 * time_scale
    job = fleet.order("a", "lab")
    if restarts_in_a_lane:
        fleet.until(lambda: fleet.at("a").x > 8.3)
        fleet.robots["a"].crash()
    fleet.traffic.crash(down_for=outage)
    fleet.world.run(outage - 1)
    assert not [event.text for _, event in fleet.events if "failed" in event.text]
    assert "waits for a grant from the traffic node" in fleet.status_of("a").wait_detail
    fleet.until(lambda: fleet.job(job).state == "delivered", outage)


def test_a_base_that_ignores_its_granted_route_is_stuck():
    fleet = Bench(RING, a="dock_a", b="dock_b")
    fleet.robots["a"].base.go = lambda _route: None
    fleet.order("a", "lab")
    fleet.until(lambda: fleet.status_of("a").state == "stuck")
    assert "no progress" in fleet.status_of("a").detail


def test_a_blocked_robot_names_the_dead_one_and_goes_on_once_that_is_removed():
    fleet = in_the_corridor(HORSESHOE)
    fleet.robots["a"].crash(down_for=1e6)
    blocked = fleet.order("b", "ward")
    other = fleet.order("b", "dock_c")
    fleet.delivers(other)
    fleet.world.run(30)
    [waiting] = [forecast.waiting for forecast in fleet.plan.forecasts if forecast.job == blocked]
    assert "needs ward, and the way is blocked: a is out of reach" in waiting
    fleet.kept_apart()
    fleet.traffic.call(lambda traffic: traffic.remove("a"))
    fleet.traffic.crash()
    fleet.delivers(blocked)
    assert fleet.way("a").removed


def test_a_robot_behind_a_paused_one_says_so():
    fleet = in_the_corridor(HORSESHOE)
    fleet.operate(lambda controls: controls.set_paused("a", True))
    fleet.robots["b"].call(lambda runner: runner.rescue("ward"))
    fleet.until(lambda: fleet.way("b").waits_for == "a")
    assert "a, which is paused" in fleet.way("b").detail
    assert any(event.warning and "a, which is paused" in event.text for _, event in fleet.events)
    fleet.operate(lambda controls: controls.set_paused("a", False))
    assert fleet.finish(300)
    fleet.until(lambda: fleet.at("b").place == "dock_b")


def test_only_a_robot_that_stands_can_be_removed_and_only_a_rescue_brings_it_back():
    fleet = in_the_corridor(RING)
    with pytest.raises(ConflictError, match="first run mws pause a"):
        fleet.traffic.call(lambda traffic: traffic.remove("a"))
    with pytest.raises(NotFoundError):
        fleet.traffic.call(lambda traffic: traffic.remove("nobody"))
    fleet.operate(lambda controls: controls.set_paused("a", True))
    fleet.world.run(1)
    fleet.traffic.call(lambda traffic: traffic.remove("a"))
    fleet.operate(lambda controls: controls.set_paused("a", False))
    where = fleet.at("a").x
    fleet.robots["a"].crash()
    fleet.world.run(30)
    assert (fleet.robots["a"].logic.mode, fleet.at("a").x, fleet.way("a").granted) == ("stuck", where, ())
    fleet.robots["a"].call(lambda runner: runner.rescue("ward"))
    assert fleet.finish(300)


def test_a_rescue_to_a_taken_place_waits_until_that_is_clear():
    fleet = Bench(RING, a="dock_a", b="dock_b")
    fleet.order("a", "lab", stay=40)
    fleet.until(lambda: fleet.efforts)
    fleet.robots["b"].call(lambda runner: runner.rescue("lab"))
    fleet.world.run(20)
    assert fleet.at("b").place == "dock_b"
    assert fleet.way("b").detail == "waits to be put at lab, where a is in the way"
    fleet.until(lambda: fleet.at("b").place == "lab")
    assert fleet.at("a").x <= 20


def test_of_two_robots_rescued_to_one_place_the_second_waits():
    fleet = Bench(RING, a="dock_a", b="dock_b")
    for host in fleet.robots.values():
        host.call(lambda runner: runner.rescue("lab"))
    fleet.until(lambda: fleet.at("b").place == "lab")
    assert 15 < fleet.at("a").x <= 20


def test_a_lane_closed_inside_a_grant_is_not_entered():
    fleet = Bench(RING, a="dock_a", b="dock_b")
    fleet.order("a", "lab")
    fleet.until(lambda: any(point.x > 0 for point in fleet.way("a").granted))
    fleet.operate(lambda controls: controls.set_lane("sw", "se", True))
    fleet.ends_well()
    assert not any(point.y == 0 and 0 < point.x < 20 for point in fleet.robots["a"].track)


def test_robots_that_a_closure_cuts_off_from_home_keep_working_out_of_each_others_way():
    fleet = in_the_corridor(HORSESHOE)
    fleet.order("b", "ward")
    fleet.until(lambda: fleet.at("b").y > 1)
    fleet.operate(lambda controls: controls.set_lane("sw", "se", True))
    assert fleet.finish(300)
    fleet.delivers(fleet.order("a", "ne"), fleet.order("b", "se"))
    fleet.operate(lambda controls: controls.set_lane("sw", "se", False))
    fleet.ends_well()


def test_a_parked_robot_makes_way_for_an_order_to_its_parking():
    fleet = Bench(RING, a="dock_a", b="dock_b")
    fleet.order("a", "dock_b")
    fleet.ends_well()


def test_a_robot_joins_on_the_route_of_another():
    fleet = Bench(HORSESHOE, a="dock_a")
    fleet.order("a", "ward")
    fleet.until(lambda: fleet.at("a").x > 8)
    fleet.robots["late"] = late = RobotHost(fleet, Robot(name="late", start="se", parking="dock_c"))
    late.start()
    fleet.ends_well()


@pytest.mark.parametrize("database", ["kept", "lost", "older"])
def test_the_traffic_node_restarts_amid_two_robots(database):
    fleet = Bench(HORSESHOE, a="dock_a", b=("lab", "dock_b"))
    host = fleet.traffic
    backup = Disk(TRAFFIC_DATABASE, fleet.world, host.may_crash)
    if database == "older":
        host.disk.sql.backup(backup.sql)
    fleet.order("a", "ward")
    fleet.until(lambda: fleet.at("b").x < 12)
    host.crash(down_for=10)
    if database != "kept":
        host.disk = backup
    fleet.ends_well()


def test_nothing_is_granted_that_is_not_stored():
    fleet = Bench(RING, a="dock_a", b="dock_b")
    fleet.traffic.disk.sql.execute("PRAGMA query_only = ON")
    fleet.order("a", "lab")
    fleet.world.run(30)
    assert fleet.at("a").place == "dock_a"
    assert "cannot be written" in fleet.traffic.logic.status().error
    fleet.traffic.disk.sql.execute("PRAGMA query_only = OFF")
    fleet.world.faults = Faults(disk_full=0.3)
    fleet.ends_well()


def test_a_gate_holds_a_robot_before_a_door_until_it_opens():
    class Door(OpenGates):
        is_open = False

        def passable(self, robot, way, sent):
            cells = list(itertools.pairwise(way))
            if self.is_open or ("sill", "room") not in cells:
                return super().passable(robot, way, sent)
            return Passable(cells.index(("hall", "sill")), "waits for the door")

    places = {"dock": (0, 0), "hall": (2, 0), "sill": {"x": 3, "y": 0, "waypoint": True}, "room": (4, 0)}
    fleet = Bench(site_of(places, ["dock hall", ("hall sill", {"door": "d"}), ("sill room", {"door": "d"})]), a="dock")
    door = Door()
    fleet.traffic.make_gates = lambda: door
    fleet.traffic.crash()
    fleet.order("a", "room")
    fleet.world.run(60)
    assert (fleet.at("a").place, fleet.way("a").detail) == ("hall", "waits for the door")
    door.is_open = True
    fleet.ends_well()


def test_the_planner_counts_a_queue_and_keeps_the_second_robot_parked_while_its_oven_runs():
    fleet = Bench(HORSESHOE, a="dock_a", b="dock_b")
    fleet.order("a", "lab", stay=100)
    fleet.world.run(5)
    second = fleet.order("b", "lab", heat=20)
    fleet.world.run(20)
    [forecast] = [forecast for forecast in fleet.plan.forecasts if forecast.job == second]
    expected = fleet.world.now + forecast.arrival - fleet.planner.logic.view.now()
    fleet.world.run(40)
    assert fleet.at("b").place == "dock_b"
    fleet.ends_well()
    starts = {effort.task.kind: effort.start for effort in fleet.efforts if effort.robot == "b"}
    assert starts["process"] < 8
    assert expected > 120
    assert starts["deliver"] == pytest.approx(expected, abs=5)


@pytest.mark.parametrize("fetch", [(), ("lab",)], ids=["from its parking", "after a fetch"])
def test_a_robot_whose_oven_runs_long_does_not_wait_in_the_corridor(fetch):
    fleet = Bench(HORSESHOE, a="dock_a", b="dock_b")
    baked = fleet.order("a", *fetch, "se", heat=250)
    fleet.world.run(60)
    fleet.delivers(fleet.order("b", "ward"))
    assert fleet.job(baked).state != "delivered"
    fleet.ends_well()
    starts = {effort.task.kind: effort.start for effort in fleet.efforts if effort.robot == "a"}
    assert starts["deliver"] == pytest.approx(starts["process"] + 250, abs=1)


def test_two_robots_that_park_in_each_others_way_do_not_send_each_other_back_for_ever():
    fleet = Bench(HORSESHOE, a="sw", b="se")
    fleet.order("a", "ward")
    fleet.order("b", "dock_c")
    fleet.ends_well()


def test_a_robot_with_a_new_name_says_how_to_be_rid_of_its_old_self():
    before = Bench(RING, old="dock_a")
    fleet = Bench(RING, new="dock_a")
    for host in fleet.hosts:
        host.crash()
    before.traffic.disk.sql.backup(fleet.traffic.disk.sql)
    fleet.until(lambda: any(event.warning and "run mws remove old" in event.text for _, event in fleet.events))
    fleet.traffic.call(lambda traffic: traffic.remove("old"))
    fleet.delivers(fleet.order("new", "lab"))


def test_a_rescue_takes_effect_once_the_robots_journal_can_be_written():
    fleet = Bench(RING, a="dock_a", b="dock_b")
    host = fleet.robots["a"]
    host.disk.sql.execute("PRAGMA query_only = ON")
    host.call(lambda runner: runner.rescue("ward"))
    fleet.world.run(10)
    assert fleet.at("a").place == "dock_a"
    host.disk.sql.execute("PRAGMA query_only = OFF")
    fleet.until(lambda: fleet.at("a").place == "ward")


@pytest.mark.parametrize("restarts", [1, 3])
def test_a_robot_whose_journal_is_restored_from_a_backup_is_granted_routes_again(restarts):
    fleet = Bench(RING, a="dock_a", b="dock_b")
    host = fleet.robots["a"]
    backup = Disk(JOURNAL, fleet.world, host.may_crash)
    host.disk.sql.backup(backup.sql)
    backup.identity = host.disk.identity
    for _ in range(restarts):
        host.crash()
        fleet.world.run(5)
    fleet.world.run(300)
    host.disk = backup
    for node in fleet.hosts:
        node.crash()
    fleet.world.run(5)
    fleet.order("a", "lab")
    assert fleet.finish(100)
