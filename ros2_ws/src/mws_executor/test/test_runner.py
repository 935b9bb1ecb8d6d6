"""The runner alone, with a plan written by hand and a queue that grants every claim."""

import math

import pytest

from mws_core import Action, InputError, Job, Robot, Site
from mws_core.protocol import AcceptedClaim, Activity, Assignment, ClosedLane, FleetControls, RobotPlan
from mws_core.runtime.clock import Pace
from mws_core.runtime.storage import Database
from mws_executor.bases.simulated import SimulatedBase
from mws_executor.journal import JOURNAL, Journal
from mws_executor.payloads.interface import TaskReport
from mws_executor.payloads.simulated import SimulatedPayload
from mws_executor.runner import Hardware, Runner

SITE = Site(
    speed=1,
    locations={name: {"x": 10 * i, "y": 0} for i, name in enumerate(["dock", "hall", "desk", "pit"])},
    lanes=[
        {"from": "dock", "to": "hall"},
        {"from": "hall", "to": "desk"},
        {"from": "desk", "to": "pit", "one_way": True},
    ],
)
TEA = Job(id="tea", process=[{"machine": "kettle", "duration": 10}], deliver=[{"location": "desk", "duration": 5}])


class Bench:
    """Also the runner's link."""

    def __init__(self, **more):
        self.now = 0.0
        self.done = []
        self.alerts = []
        self.answers = []
        self.online = True
        robot = Robot(name="cart", start="dock", parking="dock", machines=["kettle"], **more)
        clock = lambda: self.now  # noqa: E731
        self.kettle = SimulatedPayload(clock)
        hardware = Hardware(SimulatedBase(SITE, clock, "dock"), SimulatedPayload(clock), {"kettle": self.kettle})
        journal = Journal(Database(None, JOURNAL), "cart", "dock")
        self.runner = Runner(robot, SITE, hardware, journal, self, clock, Pace())

    def follow(self, *activities, jobs=(TEA,), **fields):
        plan_id = self.runner.workload.plan_id + 1
        self.runner.follow(RobotPlan(plan_id, "bench", tuple(map(Assignment, jobs)), activities=activities, **fields))

    def run(self, seconds):
        end = self.now + seconds
        while self.now < end:
            wait = self.runner.tick()
            answers, self.answers = self.answers, []
            for answer in answers if self.online else ():
                answer()
            self.now = min(end, self.now + (0.001 if answers else wait))
        return [(action.type, action.location, round(action.start)) for action in self.done]

    def claim(self, claim, answer):
        self.answers.append(lambda: answer(AcceptedClaim("claim", self.runner.workload.job(claim.job_id))))

    def report(self, report, answer):
        self.answers.append(lambda: answer([]))

    def status(self, status):
        self.said = status

    def event(self, event):
        self.done += event.done
        if event.warning:
            self.alerts.append(event.text)


def test_each_activity_waits_for_its_time():
    bench = Bench()
    bench.follow(
        Activity("process", "tea", not_before=100),
        Activity("park", location="hall"),
        Activity("move", "tea", location="desk", not_before=200),
        Activity("deliver", "tea", location="desk", not_before=300),
        Activity("park", location="hall"),
    )
    bench.run(50)
    assert (bench.said.place, bench.said.waits_for) == ("hall", "time")
    assert bench.run(400) == [
        ("move", "hall", 0),
        ("process", "", 100),
        ("move", "desk", 200),
        ("deliver", "desk", 300),
        ("move", "hall", 305),
    ]


def test_moves_of_no_job_are_made_in_turn_and_the_robot_does_not_park_unasked():
    bench = Bench()
    bench.follow(Activity("move", location="desk"), Activity("move", location="hall", not_before=30), jobs=())
    assert bench.run(100) == [("move", "desk", 0), ("move", "hall", 30)]


def test_a_plan_of_actions_alone_is_followed_and_the_robot_then_parks():
    bench = Bench()
    bench.follow(actions=(Action("cart", "process", 0, 10, "tea"), Action("cart", "deliver", 20, 5, "tea", 0, "desk")))
    assert bench.run(100) == [("process", "", 0), ("move", "desk", 0), ("deliver", "desk", 20), ("move", "dock", 25)]


def test_out_of_reach_it_finishes_a_claimed_job_that_its_plan_lacks():
    bench = Bench()
    bench.follow(Activity("process", "tea"), Activity("deliver", "tea", location="desk"))
    bench.run(2)
    bench.online = False
    bench.follow(Activity("park", location="hall"), jobs=())
    assert bench.run(100)[-2:] == [("deliver", "desk", 20), ("move", "hall", 25)]


@pytest.mark.parametrize("errand", ["move", "park"])
def test_no_plan_sends_it_where_it_cannot_get_back_from(errand):
    bench = Bench()
    bench.follow(Activity(errand, location="pit"), jobs=())
    assert bench.run(100) == []


def test_it_refuses_a_job_while_the_way_is_closed_and_no_longer():
    bench = Bench()
    bench.runner.apply_controls(FleetControls("s", 1, closed_lanes=(ClosedLane("hall", "desk"),)))
    bench.follow(Activity("process", "tea"), Activity("deliver", "tea", location="desk"))
    assert bench.run(10) == []
    bench.follow(Activity("park"), jobs=(), refused=("tea",))
    bench.run(2)
    assert [refusal.job for refusal in bench.said.refusals] == ["tea"]
    bench.runner.apply_controls(FleetControls("s", 2))
    bench.run(2)
    assert bench.said.refusals == ()


def test_it_rejects_a_plan_with_a_job_that_it_can_never_do_and_says_why_while_that_is_open():
    bench = Bench()
    soup = Job(id="soup", process=[{"machine": "hob", "duration": 1}], deliver=TEA.deliver)
    with pytest.raises(InputError, match='job soup needs the machine "hob", which cart lacks'):
        bench.follow(jobs=(TEA, soup))
    bench.run(2)
    assert ([refusal.job for refusal in bench.said.refusals], bench.said.plan_id) == (["soup"], 0)
    bench.follow(Activity("park"), jobs=())
    bench.run(2)
    assert bench.said.refusals == ()


@pytest.mark.parametrize("time", [math.nan, math.inf])
def test_it_rejects_a_time_that_never_comes(time):
    with pytest.raises(InputError, match="not a finite time"):
        Bench().follow(Activity("process", "tea", not_before=time))


def test_a_stall_of_its_own_is_not_taken_for_a_silent_queue():
    bench = Bench()
    bench.run(2)
    bench.follow(Activity("deliver", "note", location="desk"), jobs=[Job(id="note", deliver=TEA.deliver)])
    bench.run(2)
    bench.now += 4
    bench.runner.tick()
    assert bench.said.goal == "desk"

    bench.online = False
    bench.run(2)
    assert bench.said.goal != "desk"


def test_it_says_that_it_waits_for_the_queue():
    bench = Bench()
    bench.online = False
    bench.follow(Activity("process", "tea"), Activity("deliver", "tea", location="desk"))
    bench.run(20)
    assert (bench.said.waits_for, round(bench.said.waited, -1)) == ("queue", 20)


@pytest.mark.parametrize(
    ("seconds", "confirmable", "alerts"),
    [(20, False, 0), (200, False, 1), (200, True, 0), (400, True, 1)],
)
def test_staff_get_one_alert_for_a_machine_that_stays_held_up(monkeypatch, seconds, confirmable, alerts):
    bench = Bench()
    bench.follow(Activity("process", "tea", 0))
    with monkeypatch.context() as patch:
        patch.setattr(bench.kettle, "poll", lambda: TaskReport("waiting", 10, "no water", confirmable))
        bench.run(seconds)
    assert "process" in [kind for kind, _, _ in bench.run(100)]
    assert bench.alerts == ["cart needs a person at its kettle for tea: no water"] * alerts


def test_a_machine_that_was_held_up_during_a_stop_raises_its_alert_after_it(monkeypatch):
    bench = Bench()
    bench.follow(Activity("process", "tea", 0))
    bench.run(2)
    bench.runner.apply_controls(FleetControls("s", 1, stopped=True))
    monkeypatch.setattr(bench.kettle, "poll", lambda: TaskReport("waiting", 10, "no water"))
    bench.run(100)
    assert not bench.alerts
    bench.runner.apply_controls(FleetControls("s", 2))
    bench.run(100)
    assert len(bench.alerts) == 1


@pytest.mark.parametrize(("capacity", "fresh_for", "passes"), [(2, 20, True), (2, None, False), (1, 20, False)])
def test_a_job_comes_on_board_before_one_that_starts_late_to_stay_fresh_if_both_fit(capacity, fresh_for, passes):
    bench = Bench(capacity=capacity)
    tea = Job(id="tea", process=[{"machine": "kettle", "duration": 10, "fresh_for": fresh_for}], deliver=TEA.deliver)
    box = Job(id="box", fetch=[{"location": "dock", "duration": 5}], deliver=TEA.deliver)
    steps = [Activity("fetch", "box", 0), Activity("deliver", "tea", 0), Activity("deliver", "box", 0)]
    bench.follow(Activity("process", "tea", 0, not_before=50), *steps, jobs=(tea, box))
    assert (("fetch", "dock", 0) in bench.run(40)) == passes
    assert [kind for kind, _, _ in bench.run(200)].count("deliver") == 2


@pytest.mark.parametrize(("booked_for", "made_first"), [(None, "fresh"), (100, "tea")])
def test_a_booked_item_that_would_age_lets_one_that_is_needed_sooner_have_the_machine(booked_for, made_first):
    bench = Bench()
    making = [{"machine": "kettle", "duration": 10, "fresh_for": 60}]
    fresh = Job(id="fresh", process=making, deliver=[{"location": "desk", "duration": 5, "not_before": booked_for}])
    steps = [("process", "fresh"), ("process", "tea"), ("deliver", "tea"), ("deliver", "fresh")]
    bench.follow(*(Activity(kind, job, 0) for kind, job in steps), jobs=(fresh, TEA))
    assert len([kind for kind, _, _ in bench.run(200) if kind == "deliver"]) == 2
    assert next(action.job for action in bench.done if action.type == "process") == made_first
