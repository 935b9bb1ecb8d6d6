"""Each operator of the exchange, alone, and the labels' example."""

import math

import pytest
from search_bench import Bench, interpreted, job, line

from mws_core import Problem, Robot
from mws_planner.search.moves import operators
from mws_planner.search.moves.exchange import make
from mws_planner.search.moves.insertion import cheapest_insertion, insert_chosen
from mws_planner.search.moves.operators import Pairing, Spot

ROBOTS = Robot(name="r", start="a", machines=["oven"]), Robot(name="s", start="a")


def errands(*routes):
    """Lone deliveries at one place, so that the times keep any order."""
    jobs = tuple(job(name) for route in routes for name in route)
    return Bench(Problem(line(), ROBOTS, jobs), *(" ".join(f"{name}.d" for name in route) for route in routes))


def spot(bench, name):
    visit = bench.visit(name if "." in name else f"{name}.d")
    return Spot(int(visit.robot), int(visit.position), int(bench.route(visit.robot).length))


def after_move(bench, operator, step, partner, *sizes, leads=True, after=True):
    pieces = interpreted(operator)(Pairing(spot(bench, step), spot(bench, partner), leads, after), *sizes)
    assert bench.run(make, *sorted(pieces), math.inf)
    return [bench.order(robot).replace(".d", "").replace(" ", "") for robot in range(2)]


def test_two_opt_reverses_what_lies_between():
    assert after_move(errands("12345", ""), operators.two_opt, "4", "1") == ["14325", ""]
    assert after_move(errands("12345", ""), operators.two_opt, "2", "5", after=False) == ["14325", ""]


def test_or_opt_moves_a_piece_beside_the_partner_and_reverses_it_if_need_be():
    assert after_move(errands("12345", ""), operators.or_opt, "1", "4", 2) == ["34125", ""]
    assert after_move(errands("12345", ""), operators.or_opt, "2", "4", 2, leads=False) == ["34215", ""]
    assert after_move(errands("123", "45"), operators.or_opt, "2", "4", 9) == ["1", "4235"]


def test_cross_exchange_trades_two_pieces():
    assert after_move(errands("1234", "5678"), operators.cross_exchange, "2", "5", 2, 1, False) == ["164", "52378"]
    assert after_move(errands("1234", "5678"), operators.cross_exchange, "2", "5", 1, 2, True) == ["17634", "528"]


def test_exchange_tails_trades_the_rest_of_two_routes():
    assert after_move(errands("1234", "567"), operators.exchange_tails, "3", "5") == ["1267", "534"]


def test_swap_routes_trades_all_the_work():
    bench = errands("12", "3")
    assert bench.run(make, *interpreted(operators.swap_routes)(spot(bench, "1"), spot(bench, "3")), math.inf)
    assert (bench.order(0), bench.order(1)) == ("3.d", "1.d 2.d")


def test_a_step_that_is_moved_before_its_prerequisite_is_deferred():
    bench = Bench(Problem(line(), ROBOTS, (job("x", "a"), job("y", "a"))), "x.f x.d y.f y.d", "")
    pieces = interpreted(operators.two_opt)(Pairing(spot(bench, "x.d"), spot(bench, "y.d"), True, False))
    assert bench.run(make, pieces[0]._replace(high=4), pieces[1]._replace(low=4, high=4), math.inf)
    assert bench.order() == "x.f y.f y.d x.d"


def test_an_exchange_that_gives_a_robot_a_job_that_it_may_not_do_is_not_made():
    bench = Bench(Problem(line(), ROBOTS, (job("x", heat=9), job("y"))), "x.p x.d", "y.d")
    assert not bench.run(make, *interpreted(operators.swap_routes)(spot(bench, "x"), spot(bench, "y")), math.inf)
    assert bench.order(0) == "x.p x.d"


def test_the_labels_example():
    jobs = job("f", deliver="c", release=50), job("new", "b", deliver="a")
    bench = Bench(Problem(line(), ROBOTS[:1], jobs), "f.d")
    assert bench.run(cheapest_insertion, 1, 0, math.inf) == pytest.approx(20e-3)  # its detour, and no more span
    fetch = bench.state.labels[1]
    assert (fetch.ready, fetch.span, bench.state.lags[fetch.base_lag].seconds) == (15, 55, 5)
    bench.run(insert_chosen, 1, 0)
    assert (bench.order(), bench.route().span) == ("new.f new.d f.d", 55)


@pytest.mark.parametrize("heat", [1, 30, 200])
def test_with_one_machine_a_labels_span_is_the_true_one(heat):
    jobs = job("x", "b", 60, "d"), job("y", "c", 40, "a"), job("new", "d", heat, "b")
    bench = Bench(Problem(line(), ROBOTS[:1], jobs), "x.f x.p y.f y.p x.d y.d")
    before = bench.route().copy()
    promised = bench.run(cheapest_insertion, 2, 0, math.inf)
    bench.run(insert_chosen, 2, 0)
    assert promised == pytest.approx(bench.route().span - before.span + 1e-3 * (bench.route().travel - before.travel))
