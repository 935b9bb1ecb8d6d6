"""What the two exhaustive searches share: their limits of size and time."""

import dataclasses
import math
import random
from collections.abc import Callable

from mws_core import InputError, Plan, Problem
from mws_planner.options import Options
from mws_planner.paper.incumbent import Incumbent
from mws_planner.paper.sampling import random_routes
from mws_planner.supertree import Supertree
from mws_planner.task_graph import TaskGraph

MAX_NODES = 18
MAX_STOPS = 14
MAX_PARTITIONS = 20_000
TIME_LIMIT = 1800
"""The paper's, in seconds."""


class OutOfTimeError(Exception):
    """Unwinds a search whose time is up."""


def exhaust(search: Callable[[Supertree, Incumbent, Options], None], problem: Problem, options: Options) -> Plan:
    """Run an exhaustive search. Its plan is optimal if it comes to an end, and else the best so far.

    Args:
        search: Offers task graphs to the incumbent, and raises `OutOfTimeError` once the options have expired.
        problem: What to plan. One that is too large raises InputError.
        options: They may not count `iterations`. With no time limit, `TIME_LIMIT` applies.
    """
    tree = Supertree(problem)
    _check_size(tree)
    if options.iterations is not None:
        raise InputError("an exhaustive search counts no iterations; give it a time limit", "iterations")
    if options.time_limit is None:
        options = dataclasses.replace(options, time_limit=TIME_LIMIT)
    best = Incumbent(tree, options)
    # So that there is a plan to return however soon the search is stopped.
    best.offer(TaskGraph(tree, random_routes(tree, random.Random(options.seed))))
    try:
        search(tree, best, options)
    except OutOfTimeError:
        return best.plan()
    return best.plan(proven=True)


def _check_size(tree: Supertree) -> None:
    tasks = tree.all_tasks()
    sizes = (
        (len(tasks), MAX_NODES, "nodes"),
        (sum(bool(task.location) for task in tasks), MAX_STOPS, "stops"),
        (math.prod(map(len, tree.able.values())), MAX_PARTITIONS, "ways to share the jobs among the robots"),
    )
    for size, most, what in sizes:
        if size > most:
            cause = f"an exhaustive search takes at most {most} {what}, and this problem has {size}"
            raise InputError(f'{cause}; use the solver "exact" or "auto"', "solver")
