"""`auto` on hand-made problems whose answer is known, and on input that it must refuse."""

import itertools
import math
import random

import pytest

from mws_core import Deliver, Fetch, InputError, Job, Lane, Location, Problem, Process, Robot, RobotState, Site
from mws_core.verify.validate import violations
from mws_planner import lower_bound, objective, solve


def site_of(*lanes: str, time: float = 10) -> Site:
    """From lanes such as "a-b" and, one way, "b>c"."""
    places = {place: Location(x=0, y=0) for lane in lanes for place in lane[::2]}
    ways = [Lane(source=a, target=b, time=time, one_way=kind == ">") for a, kind, b in lanes]
    return Site(locations=places, lanes=ways)


def job(name: str, fetch: str = "", heat: float | None = None, deliver: str = "a", **fields) -> Job:
    return Job(
        id=name,
        fetch=[Fetch(location=place, duration=5) for place in fetch],
        process=[] if heat is None else [Process(machine="oven", duration=heat)],
        deliver=[Deliver(location=place, duration=5) for place in deliver],
        **fields,
    )


def robot(name: str = "r", **fields) -> Robot:
    return Robot(**{"name": name, "start": "a", "machines": ["oven"]} | fields)


LINE = site_of("a-b", "b-c", "c-d")


def checked(problem: Problem, **options):
    plan = solve(problem, **{"iterations": 500, "workers": 1} | options)
    assert violations(problem, plan) == []
    assert lower_bound(problem) <= plan.makespan + 1e-9
    return plan


@pytest.mark.parametrize(("robots", "makespan"), [((), 0), ((robot(),), 0), ((robot(end="c"),), 20)])
def test_with_no_jobs_a_robot_only_goes_to_its_end(robots, makespan):
    plan = checked(Problem(LINE, robots, ()))
    assert (plan.makespan, plan.optimal) == (makespan, True)


def test_a_job_whose_steps_have_all_started_counts_and_holds_its_space():
    heating = Job(
        id="old", process=[Process(machine="oven", duration=500)], deliver=[Deliver(location="a", duration=1, needs=())]
    )
    states = {"r": RobotState("a", on_board={"old": {("process", 0): 400, ("deliver", 0): 0}})}
    assert checked(Problem(LINE, (robot(),), (heating,), states)).makespan == 400
    assert checked(Problem(LINE, (robot(capacity=1),), (heating, job("new", "a")), states)).makespan == 410


def test_an_overfull_robot_delivers_before_it_fetches():
    jobs = job("x", "a", deliver="c"), job("y", "a", deliver="d"), job("new", "a", deliver="a")
    states = {"r": RobotState("a", on_board={name: {("fetch", 0): 0} for name in "xy"})}
    plan = checked(Problem(LINE, (robot(capacity=1),), jobs, states))
    assert [action.job for action in plan.actions if action.job][2:] == ["new", "new"]


def test_a_process_waits_for_space_on_board():
    jobs = job("x", heat=100, deliver="b"), job("y", heat=100, deliver="b")
    assert checked(Problem(LINE, (robot(),), jobs)).makespan == 205
    assert checked(Problem(LINE, (robot(capacity=1),), jobs)).makespan == 210


def test_the_bound_counts_each_jobs_time_on_board_against_the_capacity():
    jobs = tuple(job(f"j{i}", "a", deliver="d") for i in range(6))
    assert lower_bound(Problem(LINE, (robot(capacity=1), robot("s", capacity=1)), jobs)) == 6 * (5 + 30 + 5) / 2


def test_too_many_places_are_refused_before_any_table_is_made(monkeypatch):
    monkeypatch.setattr("mws_planner.search.tables.encoding.MOST_PLACES", 2)
    with pytest.raises(InputError, match="use 3 places, and one plan takes 2 at most"):
        solve(Problem(LINE, (robot(),), (job("j", "b", deliver="c"),)))


def test_lateness_comes_before_makespan_and_priority_weighs_it():
    far, near = job("far", deliver="d", deadline=35, priority=3), job("near", deliver="b", deadline=35)
    problem = Problem(site_of("b-a", "a-c", "c-d"), (robot(),), (far, near))
    assert objective(problem, checked(problem)) == (25, 60, 85)
    overdue = Problem(problem.site, problem.robots, (far.model_copy(update={"deadline": -100}), near))
    assert objective(overdue, checked(overdue)) == (3 * 125 + 25, 60, 85)


def test_a_robot_that_is_not_critical_does_not_dawdle():
    long = job("long", heat=10_000)
    errands = [job(f"errand{i}", deliver=place) for i, place in enumerate("dbcdbc")]
    problem = Problem(LINE, (robot(), robot("other", machines=[])), (long, *errands))
    plan = checked(problem, iterations=None)
    assert plan.optimal
    assert objective(problem, plan).completions == objective(problem, solve(problem, "complete")).completions


def test_an_idle_robot_is_used_though_the_fleet_then_drives_further():
    jobs = job("x", "a", deliver="d", release=500), job("y", "d", 20, "a", release=500)
    problem = Problem(LINE, (robot(), robot("s", machines=[])), jobs)
    alone = checked(Problem(LINE, (robot(),), jobs))
    assert checked(problem, initial=alone).makespan == 540 < alone.makespan


def test_one_way_lanes_set_the_order_and_the_assignment():
    site = site_of("a>b", "b>c", "c>d", "a>x", "x>y")
    jobs = job("1", "cb", 30, "d"), job("2", "x", 30, "y"), job("3", "b", 30, "dc"), job("4", "a", None, "x")
    problem = Problem(site, (robot(), robot("s")), jobs)
    for iterations in (0, 200):
        checked(problem, iterations=iterations)


def test_an_initial_plan_over_a_lane_that_is_now_one_way_is_repaired():
    jobs = job("1", deliver="c", deadline=25), job("2", deliver="b")
    initial = checked(Problem(LINE, (robot(),), jobs))
    checked(Problem(site_of("a>b", "b>c"), (robot(),), jobs), iterations=0, initial=initial)


def test_a_job_with_many_parallel_steps_finds_its_tour():
    places = [chr(ord("a") + i) for i in range(16)]
    site = site_of(*(f"{a}-{b}" for a, b in itertools.pairwise(places)))
    random.Random(0).shuffle(places)
    problem = Problem(site, (robot(),), (job("all", "".join(places), 1, "p"),))
    assert checked(problem, iterations=3000).makespan == 150 + 16 * 5 + 1 + 5


@pytest.mark.parametrize("size", [40, 130])
def test_a_tour_of_points_on_a_circle_follows_the_circle(size):
    angles = random.Random(0).sample(range(size), size)
    points = [(math.cos(2 * math.pi * k / size), math.sin(2 * math.pi * k / size)) for k in angles]
    locations = {f"p{i}": Location(x=x, y=y) for i, (x, y) in enumerate(points)}
    site = Site(locations=locations, travel_times=[[math.dist(a, b) for b in points] for a in points])
    jobs = tuple(Job(id=place, deliver=[Deliver(location=place, duration=0)]) for place in locations)
    plan = checked(Problem(site, (robot(start="p0", end="p0"),), jobs), iterations=3000)
    assert plan.makespan == pytest.approx(size * 2 * math.sin(math.pi / size))


@pytest.mark.parametrize(
    ("site", "robots", "jobs", "cause"),
    [
        (LINE, [], [job("j")], "no robot"),
        (LINE, [robot(machines=[])], [job("j", heat=1)], 'job j needs the machine "oven"'),
        (LINE, [robot()], [job("j", deliver="z")], 'job j delivers to the unknown place "z"'),
        (LINE, [robot(start="z")], [job("j")], 'robot r: there is no place "z"'),
        (LINE, [robot()], [job("j"), job("j")], 'two jobs are called "j"'),
        (LINE, [robot(), robot()], [job("j")], 'two robots are called "r"'),
        (site_of("b>a"), [robot()], [job("j", deliver="b")], "job j is unreachable"),
        (site_of("b>a"), [robot(end="b")], [], 'robot r: no way leads from "a" to its end, "b"'),
        (site_of("a>b", "a>c"), [robot()], [job("j", deliver="b"), job("k", deliver="c")], "no order of the jobs"),
        (site_of("a>b", "b>c"), [robot()], [job("j", "c", None, "b")], "job j"),
    ],
)
def test_what_cannot_be_done_is_refused_with_its_cause(site, robots, jobs, cause):
    with pytest.raises(InputError, match=cause):
        solve(Problem(site, tuple(robots), tuple(jobs)))


def test_a_job_on_board_two_robots_or_one_that_lacks_its_machine_is_refused():
    robots, held = (robot(machines=[]), robot("s")), RobotState("a", on_board={"j": {}})
    with pytest.raises(InputError, match="job j is on board both r and s"):
        solve(Problem(LINE, robots, (job("j"),), {"r": held, "s": held}))
    with pytest.raises(InputError, match=r'job j is on board r, .* machine "oven"'):
        solve(Problem(LINE, robots, (job("j", heat=1),), {"r": held}))
