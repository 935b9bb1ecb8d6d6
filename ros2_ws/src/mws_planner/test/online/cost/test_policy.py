"""When the fleet's policy lets robots trade jobs."""

from mws_core import Deliver, Job, Lane, Location, Problem, Robot, Site
from mws_core.verify.validate import violations
from mws_planner.online.cost.policy import Policy
from mws_planner.supertree import Supertree
from mws_planner.task_graph import Route, TaskGraph

SITE = Site(
    locations={"west": Location(x=0, y=0), "east": Location(x=50, y=0)}, lanes=(Lane(source="west", target="east"),)
)
STARTS = {"a": "west", "b": "east", "c": "west", "d": "west"}
PROBLEM = Problem(
    SITE,
    tuple(Robot(name=name, start=start) for name, start in STARTS.items()),
    tuple(Job(id=name, deliver=(Deliver(location=start, duration=10),)) for name, start in STARTS.items()),
)


def plan_giving(jobs):
    """The plan in which the robots a, b, c and d each do one job, named after the robot that stands at its place."""
    tree = Supertree(PROBLEM)
    routes = (Route(robot, (job,), tree.tasks[job], {}) for robot, job in zip(PROBLEM.robots, jobs, strict=True))
    return TaskGraph(tree, routes).plan()


def test_a_trade_that_gains_is_kept_and_one_that_came_with_it_for_nothing_is_undone():
    kept = Policy().without_idle_trades(PROBLEM, found=plan_giving("abdc"), present=plan_giving("bacd"))
    assert violations(PROBLEM, kept) == []
    assert set(kept.actions) == set(plan_giving("abcd").actions)


def test_a_trade_must_gain_at_least_min_gain():
    present = plan_giving("bacd")
    kept = Policy(min_gain=201).without_idle_trades(PROBLEM, found=plan_giving("abcd"), present=present)
    assert set(kept.actions) == set(present.actions)
