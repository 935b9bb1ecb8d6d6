"""Random solutions."""

import random

from mws_core import Robot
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
    on_board = {job for job in left if job in tree.owner}
    sequence: dict[Task, float] = {}
    while left:
        full = robot.capacity is not None and len(on_board) >= robot.capacity
        job = rng.choice(sorted(on_board) if full else list(left))
        task = rng.choice([task for task in left[job] if all(need in sequence for need in task.needs)])
        # Later than any running step ends, so that jobs leave in the order of the sequence.
        sequence[task] = float("inf")
        left[job].remove(task)
        on_board.add(job)
        if not left[job]:
            del left[job]
            on_board.remove(job)
    return Route.of_sequence(tree, robot, sequence)
