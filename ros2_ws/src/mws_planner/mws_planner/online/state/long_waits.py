"""What a plan counts of the idle drain, while a job is booked for much later.

Over such a wait each robot tops up again and again. A plan has one charge at most between two stops, so it would see
batteries run flat, and put off today's orders to save them. It therefore counts only a part of that drain.
"""

import dataclasses

from mws_core import Problem, Robot
from mws_core.model.battery import JOULES_PER_WH
from mws_core.rules.energy import usable_chargers

_MOST_COUNTED = 0.1
"""The share of its capacity that a robot is taken to lose by standing, until the last job is due."""


def counting_on_top_ups(problem: Problem) -> Problem:
    """`problem`, with each idle drain cut to what a plan should count.

    A drive still takes what it did. Near the booking, the whole drain counts again.
    """
    releases = (job.release for job in problem.jobs)
    earliest_starts = (step.not_before or 0 for job in problem.jobs for step in job.steps.values())
    wait = max([0, *releases, *earliest_starts])
    robots = tuple(_over_a_wait(problem, robot, wait) for robot in problem.robots)
    return problem if robots == problem.robots else dataclasses.replace(problem, robots=robots)


def _over_a_wait(problem: Problem, robot: Robot, wait: float) -> Robot:
    battery = robot.battery
    if battery is None:
        return robot
    counted = _MOST_COUNTED * battery.capacity * JOULES_PER_WH
    if battery.idle * wait <= counted:
        return robot
    if all(watts <= battery.idle for watts in usable_chargers(problem.site, problem.state(robot)).values()):
        return robot
    idle = counted / wait
    battery = battery.model_copy(update={"idle": idle, "driving": battery.moving - idle})
    return robot.model_copy(update={"battery": battery})
