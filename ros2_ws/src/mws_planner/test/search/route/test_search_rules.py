"""Each rule of the search on given routes: what it delays, and the measure of its violation."""

import math

import pytest
from search_bench import Bench, job, line

from mws_core import Battery, Problem, Robot, RobotState, Site
from mws_planner.search.moves.insertion import cheapest_insertion, insert_chosen
from mws_planner.search.moves.recharge import recharge
from mws_planner.search.moves.undo import back_up, charge_touched_routes, undo
from mws_planner.search.route.caches import update_caches
from mws_planner.search.route.evaluation import PER_JOULE, evaluate


def robot(name="r", **fields):
    return Robot(**{"name": name, "start": "a", "machines": ["oven"]} | fields)


def battery(joules, full=36_000, **watts):
    """With no reserve."""
    return Battery(capacity=full / 3600, charge=joules / full, reserve=0, **watts)


def bench(jobs, route, site=None, state=None, **fields):
    return Bench(Problem(site or line(), (robot(**fields),), jobs, {"r": state} if state else {}), route)


MEALS = job("x", heat=20, deliver="b"), job("y", heat=20, deliver="b"), job("parcel", "a", deliver="b")


def test_a_slot_makes_only_the_jobs_of_its_machine_wait():
    timed = bench(MEALS, "x.p parcel.f x.d y.p parcel.d y.d", slots={"oven": 1})
    assert (timed.visit("parcel.f").start, timed.visit("y.p").start, timed.route().violation) == (0, 25, 0)


@pytest.mark.parametrize("limit", [{"slots": {"oven": 1}}, {"capacity": 1}])
def test_boarding_before_any_job_has_left_is_an_overload(limit):
    timed = bench(MEALS[:2], "x.p x.d y.p y.d", **limit)
    timed.state.order[0, :4] = [timed.number(name) for name in ("x.p", "y.p", "x.d", "y.d")]
    timed.run(evaluate, 0)
    assert timed.route().violation == math.inf


def test_a_leftover_takes_a_slot():
    timed = bench(MEALS[:2], "x.p x.d y.p y.d", state=RobotState("a", occupied={"oven": 1}), slots={"oven": 2})
    assert timed.visit("y.p").start == 25


def test_a_process_starts_just_late_enough_to_be_fresh_and_holds_up_its_machine():
    jobs = job("x", heat=10, deliver="d", fresh_for=5), job("y", heat=10, deliver="d")
    timed = bench(jobs, "x.p y.p x.d y.d")
    assert (timed.visit("x.p").start, timed.visit("y.p").start, timed.route().violation) == (15, 25, 0)


def test_an_order_that_no_delay_can_keep_fresh_is_stale_by_the_excess():
    jobs = job("x", "a", deliver="b", fresh_for=15), job("y", deliver="d")
    assert bench(jobs, "x.f x.d y.d").route().violation == 0
    assert bench(jobs, "x.f y.d x.d").route().violation == 30 + 5 + 20 - 15


def test_an_item_that_is_made_already_ages_from_then():
    state = RobotState("a", on_board={"x": {("process", 0): -25}})
    assert bench((job("x", heat=9, deliver="c", fresh_for=40),), "x.d", state=state).route().violation == 5


def test_a_leg_with_no_way_is_a_violation_and_no_lateness():
    site = Site(locations=line("abc").locations, lanes=[{"from": a, "to": b, "one_way": True} for a, b in ("ab", "bc")])
    timed = bench((job("x", deliver="b"), job("y", deliver="c")), "y.d x.d", site)
    assert (timed.route().violation, timed.route().lateness) == (timed.model.no_way, 0)


def test_with_no_charger_the_shortfall_is_the_depth_of_the_dip():
    timed = bench(MEALS[:2], "x.p y.p x.d y.d", battery=battery(3000, idle=10, driving=20, machines={"oven": 100}))
    assert timed.route().violation == pytest.approx(PER_JOULE * (45 * 10 + 10 * 20 + 40 * 100 - 3000))


def test_a_charge_is_as_short_as_the_job_and_the_way_back_allow():
    timed = bench((job("x", deliver="d"),), "x.d", line(b=110), battery=battery(1000, idle=10, driving=90))
    assert timed.charges() == [("b", 10, (2000 + 50 + 2000) / 100)]
    assert timed.route().violation == 0


def test_a_charge_that_fits_into_a_wait_costs_no_time():
    jobs = (job("x", heat=100, deliver="c"),)
    timed = bench(jobs, "x.p x.d", line(b=400), battery=battery(5000, machines={"oven": 100}))
    assert (timed.charges(), timed.route().span) == ([("b", 10, 12.5)], 105)


def test_a_stronger_charger_is_worth_a_detour_only_for_a_long_charge():
    def charger(heat):
        jobs = (job("x", "b", heat, "b"),)
        drain = battery(0, full=360_000, machines={"oven": 1000})
        return bench(jobs, "x.f x.p x.d", line(b=100, c=400), start="b", battery=drain).charges()[0][0]

    assert (charger(1), charger(100)) == ("b", "c")


def test_a_process_that_takes_more_than_the_battery_holds_runs_on_the_charger():
    timed = bench((job("x", heat=100),), "x.p x.d", line(a=800), battery=battery(0, machines={"oven": 1000}))
    assert (timed.charges(), timed.visit("x.p").planned, timed.route().violation) == ([("a", 0, 125)], 25, 0)


def test_a_process_that_would_be_over_before_the_robot_leaves_for_the_charger_is_held_too():
    jobs = job("x", heat=4, deliver="d"), job("y", deliver="a")
    timed = bench(jobs, "x.p y.d x.d", line(c=400), battery=battery(2200, driving=100, machines={"oven": 500}))
    assert (timed.charges(), timed.route().violation) == ([("c", 25, 9.5)], 0)
    assert timed.visit("x.p").planned >= 25


def test_a_charge_is_planned_again_around_the_reservations_that_other_robots_have():
    robots = tuple(robot(name, battery=battery(0, driving=100)) for name in "rst")
    jobs = tuple(job(name, deliver="b") for name in "xyz")
    timed = Bench(Problem(line(a=100), robots, jobs), "x.d", "y.d", "z.d")
    for _ in range(30):
        timed.run(recharge)
        assert sorted(charge for r in range(3) for charge in timed.charges(r)) == [("a", t, 20) for t in (0, 20, 40)]


def test_a_charger_holds_the_old_reservations_and_the_new_of_jobs_that_change_robots():
    fleet = tuple(robot(name, start="b", battery=battery(0, full=2000, driving=100)) for name in "rst")
    jobs = tuple(job(name, deliver=place) for name, place in zip("wxyz", "acac", strict=True))
    timed = Bench(Problem(line("abc", b=100), fleet, jobs), "w.d x.d y.d z.d", "", "")
    route = timed.state.order[0, :4].copy()
    for _ in range(30):
        for r in (1, 2, 0):
            timed.run(back_up, r)
        timed.state.order[1, :5] = [*route, timed.state.order[1, 0]]
        timed.state.order[0, 0] = timed.state.order[0, 4]
        for r, length in enumerate((0, 4)):
            timed.route(r).length = length
            timed.run(evaluate, r)
            timed.run(update_caches, r)
        assert timed.run(charge_touched_routes, math.inf)
        assert [len(timed.charges(r)) for r in range(3)] == [0, 4, 0]
        timed.run(undo)


def test_two_robots_use_one_charger_one_after_the_other():
    robots = tuple(robot(name, battery=battery(0, driving=100)) for name in "rs")
    timed = Bench(Problem(line(a=100), robots, (job("x", deliver="b"), job("y", deliver="b"))), "x.d", "y.d")
    assert (timed.charges(0), timed.charges(1)) == ([("a", 0, 20)], [("a", 20, 20)])


def test_a_robot_that_cannot_keep_its_reserve_goes_to_the_nearest_charger_first():
    state = RobotState("b", charge=0)
    timed = bench((job("x", deliver="d"),), "x.d", line(a=100, d=900), state, battery=battery(0, driving=10))
    assert timed.charges()[0][0] == "a"
    assert timed.route().violation == pytest.approx(PER_JOULE * 100)


def test_undoing_a_move_restores_the_charges():
    jobs = job("x", deliver="d"), job("y", deliver="a")
    timed = bench(jobs, "x.d", line(b=110), battery=battery(1000, idle=10, driving=90))
    before = timed.charges(), timed.order(), timed.route().span, timed.visit("x.d").planned
    timed.run(back_up, 0)
    timed.run(cheapest_insertion, 1, 0, math.inf)
    timed.run(insert_chosen, 1, 0)
    timed.run(update_caches, 0)
    assert timed.charges() == []
    timed.run(undo)
    assert (timed.charges(), timed.order(), timed.route().span, timed.visit("x.d").planned) == before
