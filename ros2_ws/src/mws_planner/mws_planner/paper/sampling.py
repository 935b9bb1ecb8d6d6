"""Random solutions, for the local search to start from and for an exhaustive search to fall back on."""

import random

from mws_core import Robot
from mws_core.rules.load import Load
from mws_planner.supertree import Supertree, Task
from mws_planner.task_graph import Route


def random_routes(tree: Supertree, rng: random.Random) -> list[Route]:
    """A route for each robot of `tree`: a partition of the jobs drawn from `rng`, with random orders and no cycle."""
    shares: dict[str, list[str]] = {robot.name: [] for robot in tree.problem.robots}
    for job, able in tree.able.items():
        shares[rng.choice(able).name].append(job)
    return [_random_route(tree, robot, shares[robot.name], rng) for robot in tree.problem.robots]


def _random_route(tree: Supertree, robot: Robot, jobs: list[str], rng: random.Random) -> Route:
    """Draw one topological order of all the tasks, and read the order of each resource off it."""
    left = {job: list(tree.tasks[job]) for job in jobs if tree.tasks[job]}
    on_board = (tree.jobs[job] for job in left if job in tree.owner)
    load = Load(robot, on_board, tree.problem.state(robot).occupied)
    sequence: dict[Task, float] = {}
    while left:
        fitting = [job for job in left if load.fits(tree.jobs[job])] if tree.limits(robot) else list(left)
        job = rng.choice(fitting)
        task = rng.choice([task for task in left[job] if all(need in sequence for need in task.needs)])
        # Later than any running step ends, so that jobs leave in the order of the sequence.
        sequence[task] = float("inf")
        left[job].remove(task)
        load.board(tree.jobs[job])
        if not left[job]:
            del left[job]
            load.leave(job)
    return Route.of_sequence(tree, robot, sequence)
