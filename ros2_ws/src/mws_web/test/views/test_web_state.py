"""What the server makes of the fleet's messages, on a simulated clock."""

import csv
import dataclasses
import io
import json

import pytest

from mws_core import Action, Job, Scenario, Site
from mws_core.model.mobility import Mobility
from mws_core.protocol import (
    BatteryStatus,
    ClosedLane,
    Event,
    FleetControls,
    FleetStatus,
    JobForecast,
    JobQueue,
    JobStatus,
    RobotStatus,
    StockStatus,
    TemporalPlan,
)
from mws_web.auth.access import Caller
from mws_web.export import jobs_csv
from mws_web.mirror import Mirror
from mws_web.services import Services
from mws_web.settings import WebSettings
from mws_web.views.board import Board
from mws_web.views.fleet_view import RobotViews
from mws_web.views.job_view import JobViews
from mws_web.views.past import Past

SITE = Site.model_validate(
    {
        "locations": {"a": {"x": 0, "y": 0}, "b": {"x": 4, "y": 0}, "c": {"x": 2, "y": 3}},
        "lanes": [{"from": "a", "to": "b"}, {"from": "a", "to": "c"}, {"from": "c", "to": "b"}],
    }
)
ROBOT = RobotStatus("waiter", "working", place="a", goal="b")


def status(job_id, item="tea", **fields):
    return JobStatus(Job(id=job_id, deliver=[{"item": item, "location": "b", "duration": 5}]), **fields)


@pytest.fixture
def clock():
    return [0.0]


@pytest.fixture
def mirror(clock):
    mirror = Mirror(lambda: clock[0])
    mirror.hear_controls(FleetControls(now=100, time_scale=10, clock_running=True))
    mirror.hear_fleet(FleetStatus(100, 10, (ROBOT,)))
    return mirror


def pushes(mirror, caller):
    board, sent = Board(mirror, Past(), RobotViews(SITE)), {}
    while True:
        board.refresh()
        message, sent = board.update(caller, sent)
        yield json.loads(message)


def test_the_clock_runs_on_between_messages_but_not_through_silence(mirror, clock):
    clock[0] = 2
    assert (mirror.now(), mirror.silent()) == (120, [])
    clock[0] = 60
    mirror.hear_fleet(mirror.fleet)
    assert (mirror.now(), mirror.silent()) == (150, ["queue"])


def test_a_silent_planner_gives_no_arrival_time(mirror, clock):
    mirror.hear_plan(TemporalPlan(forecasts=(JobForecast("j", "waiter", 130, 135),)))
    assert JobViews(mirror).of(status("j")).arrival == 130
    clock[0] = 60
    assert JobViews(mirror).of(status("j")).arrival is None


def test_a_push_holds_only_what_changed(mirror):
    mirror.hear_queue(JobQueue("s", 1, 0, (status("kept"), status("gone"))))
    watcher = pushes(mirror, Caller("", "operator"))
    assert {"job/kept", "job/gone", "robot/waiter"} <= next(watcher)["set"].keys()
    mirror.hear_queue(JobQueue("s", 2, 0, (status("kept"), status('"new"'))))
    push = next(watcher)
    assert (list(push["set"]), push["drop"]) == (['job/"new"'], ["job/gone"])


def test_a_customer_is_pushed_their_own_jobs_and_only_the_position_of_their_robot(mirror):
    others = status("other", owner="room 2"), status("nobody's")
    mirror.hear_queue(JobQueue("s", 1, 0, (status("own", owner="room 1", state="active", robot="waiter"), *others)))
    entries = next(pushes(mirror, Caller("room 1", "customer")))["set"]
    assert entries.keys() == {"fleet", "job/own", "position/waiter"}
    assert entries["position/waiter"].keys() == {"name", "state", "x", "y", "yaw", "level"}
    assert next(pushes(mirror, Caller("room 2", "customer")))["set"].keys() == {"fleet", "job/other"}


def test_a_replan_pushes_arrival_times_but_not_the_jobs_again(mirror):
    mirror.hear_queue(JobQueue("s", 1, 0, (status("j", owner="room 1"),)))
    operator = pushes(mirror, Caller("", "operator"))
    customer = pushes(mirror, Caller("room 1", "customer"))
    next(operator)
    next(customer)
    mirror.hear_plan(TemporalPlan(forecasts=(JobForecast("j", "waiter", 130, 135),)))
    assert next(operator)["set"] == {"due": [["j", ["waiter", 130]]]}
    assert next(customer)["set"]["job/j"]["arrival"] == 130


def test_motion_can_wait_for_a_refresh_in_detail_but_trouble_cannot(mirror):
    board = Board(mirror, Past(), RobotViews(SITE))
    sent = {}

    def pushed_x(robot, in_detail):
        nonlocal sent
        mirror.hear_fleet(FleetStatus(100, 10, (robot,)))
        board.refresh(in_detail)
        message, sent = board.update(Caller("", "operator"), sent)
        return json.loads(message)["set"].get("robot/waiter", {}).get("x")

    moved = dataclasses.replace(ROBOT, x=1)
    stuck = dataclasses.replace(ROBOT, x=2, state="stuck")
    steps = [(ROBOT, False), (moved, False), (moved, True), (stuck, False)]
    assert [pushed_x(*step) for step in steps] == [0, None, 1, 2]


def test_with_many_watchers_the_robots_charts_take_turns(mirror):
    board = Board(mirror, Past(), RobotViews(SITE))
    sent = {}
    charts = []
    for start in (0, 5, 5, 5):
        mirror.hear_plan(TemporalPlan(actions=tuple(Action(robot, "move", start, 1) for robot in "abc")))
        board.refresh(most_charts=2)
        message, sent = board.update(Caller("", "operator"), sent)
        charts.append("".join(key[-1] for key in json.loads(message)["set"] if key.startswith("plan/")))
    assert charts == ["abc", "ac", "b", ""]


def test_controls_in_a_stored_id_are_spelled_out_in_the_export():
    exported = jobs_csv([status("a\u202eb\x9bc", owner="\u2066d")]).decode("utf-8-sig")
    assert exported.isascii()
    assert "202e" in exported


def test_a_route_goes_around_a_closed_lane():
    views = RobotViews(SITE)
    assert views.of(ROBOT, ()).route == ["a", "b"]
    assert views.of(ROBOT, (ClosedLane("b", "a"),)).route == ["a", "c", "b"]


def test_a_route_goes_around_a_lane_that_its_robot_avoids():
    narrow = SITE.lanes[0].model_copy(update={"tags": ("narrow",)})
    charger = SITE.locations["b"].model_copy(update={"charger": 100})
    changes = {"lanes": (narrow, *SITE.lanes[1:]), "locations": SITE.locations | {"b": charger}}
    views = RobotViews(SITE.model_copy(update=changes))
    wide = dataclasses.replace(ROBOT, mobility=Mobility(avoids=("narrow",)), battery=BatteryStatus(0.5))
    assert (views.of(ROBOT, ()).route, views.of(wide, ()).route) == (["a", "b"], ["a", "c", "b"])
    assert [lane.target for lane in views.of(wide, (ClosedLane("a", "c"),)).cut_off_by] == ["c"]


def test_a_person_must_fill_a_robot_whose_own_lanes_lead_to_no_refill():
    locations = {"a": {"x": 0, "y": 0}, "b": {"x": 4, "y": 0, "refills": {"cups": 5}}}
    views = RobotViews(Site(locations=locations, lanes=[{"from": "a", "to": "b", "tags": ["narrow"]}]))
    slim = dataclasses.replace(ROBOT, stock=(StockStatus("cups", 0, 3),))
    wide = dataclasses.replace(slim, mobility=Mobility(avoids=("narrow",)))
    assert [views.of(robot, ()).stock[0].refillable for robot in (slim, wide)] == [True, False]


def test_an_operator_is_told_the_rough_arrival_of_a_job_in_line(mirror):
    mirror.hear_queue(JobQueue("s", 1, 0, (status("j"), status("held"))))
    mirror.hear_plan(TemporalPlan(forecasts=(JobForecast("j", "", 900, 905), JobForecast("held", waiting="no way"))))
    assert next(pushes(mirror, Caller("", "operator")))["set"]["due"] == [["j", [None, 900]]]


def test_replayed_events_and_a_restarted_robot_keep_their_places_in_time():
    past = Past()

    def hear(start, end, now):
        past.hear(Event("waiter", "", time=end, done=(Action("waiter", "move", start, end - start),)), now)

    hear(0, 10, now=1050)  # replayed, 40 s late
    hear(50, 60, now=1060)
    hear(1, 3, now=1103)  # its clock has begun again
    assert [action.start for action in past.of("waiter")] == [1000, 1050, 1101]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "＝1+1"])
def test_a_formula_is_exported_as_text(text):
    exported = jobs_csv([status(text, text, owner=text, reason=text), status('plain, "quoted"')])
    marked, plain = csv.DictReader(io.StringIO(exported.decode("utf-8-sig")))
    assert [marked[column] for column in ("id", "items", "owner", "reason")] == [f"'{text}"] * 4
    assert plain["id"] == 'plain, "quoted"'


@pytest.mark.parametrize("event_comes_first", [True, False])
def test_the_past_is_kept_whether_an_event_or_the_fleet_clock_is_heard_first(event_comes_first):
    services = Services(Scenario(site=SITE, robots=[{"name": "waiter", "start": "a"}]), WebSettings().access(), None)
    messages = [
        (services.hear_event, Event("waiter", "", time=9, done=(Action("waiter", "move", 4, 5),))),
        (services.hear_controls, FleetControls("session", now=100, clock_running=True)),
    ]
    for hear, message in messages if event_comes_first else reversed(messages):
        hear(message)
    assert [action.duration for action in services.past.of("waiter")] == [5]
