"""The histories catch bugs: each test breaks one rule of the product, and sees an invariant fail."""

from dataclasses import replace

import pytest

from histories.faults import LONG_ABSENCE
from histories.history import History
from histories.profiles import ALARM, BATTERIES, OPEN_FLOOR, STATIONS, STOCK, TRAFFIC, UNLIKE_ROBOTS
from mws_executor.jobs.steps import StepExecutor
from mws_executor.jobs.stock import Stock
from mws_executor.power.manager import PowerManager
from mws_queue import claims
from mws_queue.claims import Claims
from mws_traffic.routing.sheltering import Sheltering
from mws_traffic.search.timetable import Timetable

SEEDS = 200


def assert_caught(profile, message, first=0, prepare=lambda history: None):
    """Some history must fail with `message`. `first` is a seed that shows it, to save time."""
    for seed in range(first, first + SEEDS):
        history = History(profile, seed)
        prepare(history)
        try:
            history.run()
        except AssertionError as error:
            if message in str(error):
                print(f"caught by history {seed}: {error}")
                return
    pytest.fail(f'no history failed with "{message}"')


def test_a_missing_claim_check_is_caught(monkeypatch):
    monkeypatch.setattr(Claims, "_is_free_for", lambda *_: True)
    assert_caught(OPEN_FLOOR, "is done twice")


def test_a_robot_that_may_go_anywhere_is_caught(monkeypatch):
    def accept_any_plan(history):
        history.fleet.on_round = lambda _: None  # some of them cannot be driven at all

    for module in ("mws_executor.jobs.acceptance", "mws_planner.online.state.robot_snapshot"):
        monkeypatch.setattr(f"{module}.side_for", lambda _place, _home, site, _stops: frozenset(site.locations))
    assert_caught(OPEN_FLOOR, "would be stranded", first=4, prepare=accept_any_plan)


def test_a_wait_that_counts_for_nothing_is_caught(monkeypatch):
    def keep_every_robot_waiting(history):
        history.fleet.absence = lambda task: LONG_ABSENCE if task.kind == "deliver" else 0

    monkeypatch.setattr("mws_planner.online.state.availability.expected_delay", lambda _: 0)
    assert_caught(OPEN_FLOOR, "beside the idle", first=27, prepare=keep_every_robot_waiting)


def test_a_route_through_an_avoided_lane_is_caught(monkeypatch):
    monkeypatch.setattr("mws_core.model.own_site._takes", lambda *_: True)
    assert_caught(UNLIKE_ROBOTS, "leaves the lanes")


def test_grants_that_ignore_the_passing_order_are_caught(monkeypatch):
    def whoever_holds_it(timetable, name):
        course = timetable.courses[name]
        return next(iter(timetable.holders([course.hops[course.granted]], name)), None)

    monkeypatch.setattr(Timetable, "predecessor", whoever_holds_it)
    assert_caught(TRAFFIC, "never finished", first=1)


def test_grants_that_ignore_the_other_robots_are_caught(monkeypatch):
    monkeypatch.setattr(Timetable, "predecessor", lambda *_: None)
    assert_caught(TRAFFIC, "m apart")


def test_a_process_that_ignores_the_reserve_is_caught(monkeypatch):
    def drain_faster_than_planned(history):
        for host in history.robots:
            host.battery.drain = 3

    monkeypatch.setattr(PowerManager, "allows", lambda *_: True)
    assert_caught(BATTERIES, "which leaves it", prepare=drain_faster_than_planned)


def test_a_step_that_is_not_counted_is_caught(monkeypatch):
    monkeypatch.setattr(Stock, "take", lambda *_: None)
    assert_caught(STOCK, "that it has used")


def test_a_step_with_an_empty_stock_is_caught(monkeypatch):
    monkeypatch.setattr(Stock, "lacking", lambda *_: None)
    monkeypatch.setattr("mws_planner.online.state.robot_snapshot.with_stocks", lambda state, *_: state)
    assert_caught(STOCK, "with no cups", first=2)


def test_robots_that_stay_where_the_alarm_finds_them_are_caught(monkeypatch):
    monkeypatch.setattr(Sheltering, "assign", lambda _: None)
    assert_caught(ALARM, "stays in people's way")


def test_an_oven_that_stays_on_in_an_alarm_is_caught(monkeypatch):
    def cook_slowly(history):
        history.fleet.real_duration = lambda task: 500 if task.kind == "process" else task.duration

    monkeypatch.setattr(StepExecutor, "set_stopped", lambda *_: None)
    assert_caught(ALARM, "is on in an alarm", first=39, prepare=cook_slowly)


def _with_changed_passes(monkeypatch, **changes):
    passed_on = claims.passed_on

    def mistaken(status, report, now):
        return passed_on(status, replace(report, **changes), now)

    monkeypatch.setattr(claims, "passed_on", mistaken)


def test_a_queue_that_forgets_the_steps_of_a_stay_is_caught(monkeypatch):
    _with_changed_passes(monkeypatch, ended=())
    assert_caught(STATIONS, "is done twice")


def test_a_queue_that_loses_track_of_the_station_is_caught(monkeypatch):
    _with_changed_passes(monkeypatch, station="s0")
    assert_caught(STATIONS, "and not at")


def test_a_job_that_no_plan_collects_is_caught(monkeypatch):
    monkeypatch.setattr("mws_planner.online.state.snapshot.hindrance_at_station", lambda *_: "it is overlooked")
    assert_caught(STATIONS, "lies forgotten")


def test_a_silent_cancel_at_a_station_is_caught(monkeypatch):
    monkeypatch.setattr("mws_queue.custody.items_left", lambda *_: [])
    assert_caught(STATIONS, "nobody is told")
