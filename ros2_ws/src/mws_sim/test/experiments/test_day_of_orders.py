"""The replanning policy under load, through the real queue, replanner and executors on a simulated clock."""

import itertools
import statistics

import pytest

from benchmarks.data_folders import SCENARIOS
from mws_core import Deliver, Fetch, Job, Location, Order, Problem, Process, Robot, RobotState, Site, load_scenario
from mws_core.verify.validate import violations
from mws_sim.demand import Arrival, listed_orders
from mws_sim.experiments.overlap import released
from mws_sim.experiments.overlap.comparison import FLEETS, Point, Wait, compare, rows_by_day
from mws_sim.experiments.overlap.days import day_fleet, far_order_day, random_day
from mws_sim.experiments.overlap.first_come import FirstComeFirstServed
from mws_sim.experiments.overlap.measure import MAKESPAN_ONLY, measure_day
from mws_sim.run import POLICY


@pytest.mark.parametrize("deadline", [None, 1500])
def test_a_far_order_is_not_postponed_for_as_long_as_near_ones_keep_coming(deadline):
    scenario, orders = far_order_day(hours=0.6)
    for n, (time, order) in enumerate(orders):
        if order.job.id != "far":
            orders[n] = Arrival(time, Order(job=order.job.model_copy(update={"deadline": deadline})))
    assert measure_day(scenario, orders, MAKESPAN_ONLY).waits["far"] > 0.6 * 3600
    assert measure_day(scenario, orders, POLICY).waits["far"] < 1800


def test_a_deadline_outranks_the_waits_of_other_orders():
    scenario, orders = far_order_day(hours=0.2)
    urgent = Job(id="urgent", deadline=600, deliver=(Deliver(location="far", duration=60),))
    orders = [*(arrival for arrival in orders if arrival.job_id != "far"), Arrival(500, Order(job=urgent))]
    assert measure_day(scenario, orders, POLICY).waits["urgent"] <= 600


def test_orders_that_come_together_get_the_shortest_makespan():
    scenario = load_scenario(SCENARIOS / "three_lattes.yaml")
    empty = scenario.model_copy(update={"jobs": ()})
    day = measure_day(empty, listed_orders(scenario), POLICY)
    assert max(day.waits.values()) == pytest.approx(610, rel=0.03)


def test_a_replan_moves_jobs_between_robots_only_for_a_gain():
    scenario = day_fleet(0)
    changes = measure_day(scenario, random_day(scenario, per_hour=60, hours=0.4, seed=0), POLICY).reassignments
    assert changes
    assert [change for change in changes if not change.is_for_a_gain] == []


def test_the_released_calls_measure_the_same_day():
    scenario = day_fleet(0)
    jobs = released.arrivals(scenario, per_hour=60, hours=0.1, seed=0)
    day = released.simulate(scenario, orders=jobs, policy=released.POLICY, seed=0)
    assert list(day.waits) == [arrival.job.id for arrival in jobs] != []
    assert day == measure_day(scenario, random_day(scenario, per_hour=60, hours=0.1, seed=0), POLICY)
    _, near_and_far = released.far_order(hours=0.1)
    assert [time for time, job in near_and_far if job.id == "far"] == [10]


def test_overlap_shortens_the_waits():
    points = list(compare([70], hours=0.4, days=1, tell=print))
    assert [point.fleet for point in points] == list(FLEETS)
    mean = {point.fleet.name: statistics.fmean(wait.wait for wait in point.waits) for point in points}
    assert mean["mws"] < min(mean["no overlap"], mean["first come"])


def test_first_come_keeps_the_order_and_fills_the_robot():
    scenario = day_fleet(0, robots=1)
    jobs = tuple(order.job for _, order in random_day(scenario, per_hour=60, hours=0.2, seed=0))
    problem = Problem(scenario.site, scenario.robots, jobs)
    plan = FirstComeFirstServed().repair(problem, None)
    assert not violations(problem, plan)
    for kind in ("fetch", "process", "deliver"):
        assert [action.job for action in plan.actions if action.type == kind] == [job.id for job in jobs]
    loads = itertools.accumulate({"fetch": 1, "deliver": -1}.get(action.type, 0) for action in plan.actions)
    assert max(loads) == scenario.robots[0].capacity


@pytest.mark.parametrize(
    ("limit", "occupied"),
    [({"capacity": 1}, {}), ({"capacity": 2}, {None: 1}), ({"slots": {"oven": 1}}, {}), ({"capacity": 1}, {None: 1})],
)
def test_first_come_keeps_every_limit_on_board_and_leaves_a_robot_that_has_filled_up(limit, occupied):
    site = Site(locations={"a": Location(x=0, y=0), "b": Location(x=9, y=0)}, travel_times=[[0, 9], [9, 0]])
    deliver = [Deliver(location="b", duration=3)]
    meal = {"fetch": [Fetch(location="a", duration=2)], "process": [Process(machine="oven", duration=30)]}
    jobs = (Job(id="j0", deliver=deliver), *(Job(id=f"j{j}", deliver=deliver, **meal) for j in range(1, 6)))
    robots = tuple(Robot(name=name, start="a", machines=("oven",), **limit) for name in ("r0", "r1"))
    earlier = FirstComeFirstServed().repair(Problem(site, robots, jobs), None)
    problem = Problem(site, robots, jobs, {"r0": RobotState("a", occupied=occupied)})
    assert not violations(problem, FirstComeFirstServed().repair(problem, earlier))


def test_intervals_are_over_days_and_ratios_pair_them():
    def point(fleet, *days):
        waits = [Wait(fleet.name, 30, day, "order", wait) for day, seconds in enumerate(days) for wait in seconds]
        return Point(fleet, 30, waits, [])

    own, rival = rows_by_day([point(FLEETS[0], [100, 100, 100], [120]), point(FLEETS[2], [200, 200, 200], [240])])
    assert own == ["30", "mws", "110 ± 127", "110 ± 127", "1.00 ± 0.00"]
    assert rival[-1] == "2.00 ± 0.00"
