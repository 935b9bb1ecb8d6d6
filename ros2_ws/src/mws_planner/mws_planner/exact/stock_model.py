"""Stocks and refills in the CP-SAT model.

A robot's refills of one stock are numbered in the order of time. Each step that uses the stock joins one **batch**: the
steps before the first refill, or those between the end of one refill and the end of the next. A batch takes no more
than the robot then holds. The formulation is the project's own.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from mws_core import Robot
from mws_core.rules.stock import REFILL_MARGIN, first_stock
from mws_planner.exact.calls import Call, users_of
from mws_planner.exact.variables import Variables, whole_scale


class _Refill(NamedTuple):
    """Whether a refill is `made`, at any place, and the unit at which it ends."""

    made: cp_model.IntVar
    end: cp_model.IntVar


def add_stocks(variables: Variables, robot: Robot) -> None:
    """Keep each stock of `robot` from running out."""
    for stock, left in first_stock(robot, variables.tree.problem.state(robot)).items():
        calls = (call for call in variables.calls[robot.name] if call.stock == stock)
        by_number = itertools.groupby(calls, key=lambda call: call.number)
        refills = [_refill(variables, robot, list(choices)) for _, choices in by_number]
        _add_batches(variables, robot, stock, left, refills)


def _refill(variables: Variables, robot: Robot, choices: Sequence[Call]) -> _Refill:
    model = variables.model
    refill = _Refill(model.new_bool_var(""), model.new_int_var(0, variables.horizon + 1, ""))
    chosen = [variables.does[robot.name, call.task.job] for call in choices]
    model.add(sum(chosen) == refill.made)
    for call, is_chosen in zip(choices, chosen, strict=True):
        end = variables.begins(call.task) + variables.units(call.task.duration)
        model.add(refill.end == end).only_enforce_if(is_chosen)
    return refill


def _add_batches(variables: Variables, robot: Robot, stock: str, left: float, refills: Sequence[_Refill]) -> None:
    model = variables.model
    users = users_of(variables.tree, robot, stock)
    if not users:
        return
    full = robot.stock[stock]
    scale = whole_scale({left, full, *users.values()}, full * len(users))
    margin = variables.units(REFILL_MARGIN)
    batches = [{task: model.new_bool_var("") for task in users} for _ in range(len(refills) + 1)]
    for task in users:
        model.add(sum(batch[task] for batch in batches) == variables.does[robot.name, task.job])
    used = [sum(round(users[task] * scale) * joins for task, joins in batch.items()) for batch in batches]
    held = [round(left * scale)] + [round(full * scale)] * len(refills)
    for own, most in zip(used, held, strict=True):
        model.add(own <= most)
    for number, refill in enumerate(refills):
        for task, joins in batches[number].items():
            model.add(variables.begins(task) + margin <= refill.end).only_enforce_if(joins, refill.made)
        for task, joins in batches[number + 1].items():
            model.add_implication(joins, refill.made)
            model.add(variables.begins(task) >= refill.end).only_enforce_if(joins)
        # No refill is made that could be left out.
        model.add(used[number] + used[number + 1] > held[number]).only_enforce_if(refill.made)
    for earlier, later in itertools.pairwise(refills):
        model.add_implication(later.made, earlier.made)
        model.add(later.end >= earlier.end).only_enforce_if(later.made)
