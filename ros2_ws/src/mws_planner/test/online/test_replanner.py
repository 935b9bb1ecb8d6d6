"""The replanner alone, fed with messages written by hand."""

from dataclasses import replace

import pytest

from mws_core import Job, Problem, Robot, Site
from mws_core.protocol import FleetControls, HeldJob, JobQueue, JobStatus, Refusal, RobotStatus, StepStatus
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy
from mws_planner.online.replanner import Replanner
from mws_planner.online.state.availability import position, time_left

SITE = Site(
    speed=1,
    locations={"dock": {"x": 0, "y": 0}, "desk": {"x": 20, "y": 0}, "shed": {"x": 90, "y": 0}},
    lanes=[{"from": "dock", "to": "desk"}, {"from": "desk", "to": "shed"}],
)
ROBOTS = [Robot(name="near", start="dock", parking="dock"), Robot(name="far", start="shed")]


def call(job_id="call", **fields):
    return Job(id=job_id, deliver=[{"location": "desk", "duration": 5}], **fields)


class Bench:
    def __init__(self, *jobs):
        self.now = 0.0
        self.events = []
        self.statuses = {
            robot.name: RobotStatus(robot.name, "idle", journal=robot.name, place=robot.start) for robot in ROBOTS
        }
        self.replanner = Replanner(
            SITE, ROBOTS, Policy(search_iterations=20), lambda: self.now, Pace(), self.events.append
        )
        self.replanner.hear_controls(FleetControls("queue", clock_running=True))
        self.replanner.hear_queue(JobQueue("queue", 1, 0, tuple(map(JobStatus, jobs))))

    def step(self, seconds=1, follow=True):
        """Let time pass, plan what is due, and return the plans sent."""
        self.now += seconds
        for name, status in self.statuses.items():
            self.statuses[name] = replace(status, sequence=status.sequence + 1)
            self.replanner.hear_robot(self.statuses[name])
        while due := self.replanner.next_round():
            due.run()
            self.replanner.finish(due)
        plans = {name: self.replanner.dispatcher.plan_for(name) for name in self.replanner.dispatcher.due()}
        for name, plan in plans.items() if follow else ():
            self.say(name, plan_id=plan.id, plan_source=plan.source)
        return plans

    def say(self, name, **fields):
        self.statuses[name] = replace(self.statuses[name], **fields)


def outline(plan):
    return [(activity.type, activity.location, activity.not_before) for activity in plan.activities]


def test_every_robot_is_told_where_to_drive_and_where_to_wait():
    plans = Bench(call()).step()
    assert outline(plans["near"]) == [("move", "desk", 0), ("deliver", "desk", 0), ("park", "dock", 0)]
    assert outline(plans["far"]) == [("park", "", 0)]


def test_a_booking_is_sent_once_with_the_time_to_leave_as_a_span():
    bench = Bench(call(release=1000, robot="near"))
    assert outline(bench.step(10)["near"])[:3] == [("park", "dock", 0), ("move", "desk", 970), ("deliver", "desk", 990)]
    assert [bench.step() for _ in range(20)] == [{}] * 20
    [move] = [action for action in bench.replanner.published.actions if action.type == "move"]
    assert bench.replanner.published.origin + move.start == 980


def test_a_plan_is_repeated_until_the_robot_shows_it():
    bench = Bench(call())
    assert [len(bench.step(follow=follow)) for follow in (False, False, True, True)] == [2, 2, 2, 0]


@pytest.mark.parametrize(
    "trouble",
    [
        {"refusals": (Refusal("call", "is odd"),)},
        {"waits_for": "way", "waited": 100},
        {"waits_for": "disk", "waited": 100},
    ],
    ids=["refused", "its turn", "a full disk"],
)
def test_a_job_leaves_a_robot_that_will_not_get_to_it(trouble):
    bench = Bench(call())
    bench.step()
    bench.say("near", **trouble)
    for _ in range(3):
        bench.step()
    assert [forecast.robot for forecast in bench.replanner.published.forecasts] == ["far"]


@pytest.mark.parametrize(
    ("state", "elapsed", "remaining", "left"),
    [
        ("running", 4, 6, 6),
        ("running", 100, 50, 50),
        ("running", 11, 0, 0),
        ("running", 70, 0, 60),
        ("waiting", 4, 6, 6),
        ("waiting", 15, 0, 15),
        ("waiting", 70, 0, 60),
        ("waiting", 64, 6, 66),
        ("done", 0, 0, 0),
    ],
)
def test_a_step_of_10_seconds_that_is_overdue_is_expected_to_be_so_for_as_long_again(state, elapsed, remaining, left):
    assert time_left(StepStatus("deliver", 0, state, elapsed=elapsed, remaining=remaining), 10, age=0) == left


@pytest.mark.parametrize(("one_way", "guess"), [(False, ("shed", 60)), (True, ("desk", 0))])
def test_a_silent_robot_is_guessed_onward_but_never_past_a_point_of_no_return(one_way, guess):
    site = Site(
        speed=1,
        locations=SITE.locations,
        lanes=[{"from": "dock", "to": "desk"}, {"from": "desk", "to": "shed", "one_way": one_way}],
    )
    status = RobotStatus("near", "working", place="desk", time_to_place=5, moving=True, goal="shed")
    assert position(status, 15, site) == guess


@pytest.mark.parametrize(("traffic", "guess"), [(False, ("b", 0.5)), (True, ("d", 2.5))])
def test_under_traffic_control_a_robot_is_free_only_where_its_grant_ends(traffic, guess):
    locations = {name: {"x": x, "y": 0} for x, name in enumerate("abcdef")}
    site = Site(
        speed=1, locations=locations, lanes=[{"from": a, "to": b} for a, b in zip("abcde", "bcdef", strict=True)]
    )
    status = RobotStatus("near", "working", place="b", time_to_place=0.5, moving=True, goal="f")
    assert position(status, 0, site, traffic) == guess


def test_the_search_is_repeated_while_a_job_waits_beside_an_idle_robot(monkeypatch):
    bench = Bench(*(Job(id=name, deliver=[{"location": "desk", "duration": 500}]) for name in "ab"))
    bench.say("far", state="paused")
    bench.step()
    bench.say("far", state="idle")
    with monkeypatch.context() as unlucky:
        unlucky.setattr(Policy, "search", lambda _self, _problem, plan, *_: plan)
        bench.step()
        bench.step()
    assert {forecast.robot for forecast in bench.replanner.published.forecasts} == {"near"}
    monkeypatch.setattr("mws_planner.online.replanner.shift", lambda *_: 0)  # these robots never get on
    for _ in range(20):
        bench.step()
    assert {forecast.robot for forecast in bench.replanner.published.forecasts} == {"near", "far"}


def test_a_job_beside_an_idle_robot_moves_to_it_without_a_lucky_search():
    jobs = tuple(Job(id=name, deliver=[{"location": "desk", "duration": 500}]) for name in "ab")
    policy = Policy(search_iterations=0)
    alone = policy.repair(Problem(SITE, (ROBOTS[0],), jobs), None)
    shared = policy.search(Problem(SITE, tuple(ROBOTS), jobs), alone, 0, lambda: False)
    assert {action.robot for action in shared.actions if action.job} == {"near", "far"}


def test_a_robot_whose_journal_was_restored_is_heard_again():
    bench = Bench()
    bench.say("near", instance="before", sequence=5 << 32)
    bench.step()
    bench.say("near", instance="restored", sequence=2 << 32, place="desk")
    bench.step()
    assert bench.replanner.view.robots["near"].place == "dock"
    for _ in range(15):
        bench.step()
    status = bench.replanner.view.robots["near"]
    assert (status.state, status.place) == ("idle", "desk")


def parcel(job_id):
    return Job(id=job_id, fetch=[{"location": "dock", "duration": 5}], deliver=[{"location": "shed", "duration": 5}])


def test_a_claimed_job_with_no_room_on_board_is_fetched_only_after_the_robot_has_unloaded():
    bench = Bench(parcel("loaded"), parcel("claimed"))
    fetched = StepStatus("fetch", 0, "done", location="dock")
    bench.say("near", capacity=1, jobs=(HeldJob("claimed", 1), HeldJob("loaded", 1, steps=(fetched,))))
    steps = [(activity.type, activity.job) for activity in bench.step()["near"].activities if activity.step]
    assert steps == [("deliver", "loaded"), ("fetch", "claimed"), ("deliver", "claimed")]


@pytest.mark.parametrize("basket", ["", "both"])
def test_a_claim_to_part_of_a_basket_cuts_a_search_short(basket):
    bench = Bench()
    bench.step()
    statuses = tuple(JobStatus(parcel(job_id), basket=basket) for job_id in "ab")
    bench.replanner.hear_queue(JobQueue("queue", 2, 0, statuses))
    bench.step(0)
    bench.now += 0.2
    search = bench.replanner.next_round()
    assert search.search_seed
    bench.replanner.hear_robot(replace(bench.statuses["near"], sequence=9, jobs=(HeldJob("a", 1),)))
    assert search.interrupt.is_set() == bool(basket)
