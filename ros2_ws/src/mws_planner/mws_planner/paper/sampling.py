"""Random solutions."""

import random

from mws_core import Robot
from mws_core.rules.load import Load
from mws_planner.supertree import Supertree, Task
from mws_planner.task_graph import Route


def random_routes(tree: Supertree, rng: random.Random) -> list[Route]:
    """A random partition of the jobs, with random orders that form no cycle."""
    shares: dict[str, list[str]] = {robot.name: [] for robot in tree.problem.robots}
    for job, able in tree.able.items():
        shares[rng.choice(able).name].append(job)
    return [_random_route(tree, robot, shares[robot.name], rng) for robot in tree.problem.robots]


def _random_route(tree: Supertree, robot: Robot, jobs: list[str], rng: random.Random) -> Route:
    """Draw one topological order of all the tasks, and read the order of each resource off it."""
    left = {job: list(tree.tasks[job]) for job in jobs if tree.tasks[job]}
    on_board = (tree.jobs[job] for job in left if job in tree.owner)
    room = Load(robot, on_board, tree.problem.state(robot).occupied)
    sequence: dict[Task, float] = {}
    while left:
        job = rng.choice([job for job in left if room.fits(tree.jobs[job])] if tree.limits(robot) else list(left))
        task = rng.choice([task for task in left[job] if all(need in sequence for need in task.needs)])
        # Later than any running step ends, so that jobs leave in the order of the sequence.
        sequence[task] = float("inf")
        left[job].remove(task)
        room.board(tree.jobs[job])
        if not left[job]:
            del left[job]
            room.leave(job)
    return Route.of_sequence(tree, robot, sequence)
