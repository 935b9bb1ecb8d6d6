"""A solution of CP-SAT's model, read as a task graph or as a temporal plan."""

from collections.abc import Callable, Iterator

from ortools.sat.python import cp_model

from mws_core import Action, Plan, Robot
from mws_planner.exact.constraint_model import ConstraintModel
from mws_planner.exact.variables import Variables
from mws_planner.supertree import Task
from mws_planner.task_graph import Route, TaskGraph

Value = Callable[[cp_model.LinearExprT], int]
"""Gives what an expression comes to in a solution."""


def task_graph_of(variables: Variables, value: Value) -> TaskGraph:
    """The task graph with the orders of a solution. Its times are worked out anew, so they are free of rounding."""
    tree = variables.tree
    routes = []
    for robot in tree.problem.robots:
        tasks = _tasks_by_start(variables, robot, value)
        ends = {task: value(variables.end(task)) / variables.ticks / variables.scale for task in tasks}
        routes.append(Route.of_sequence(tree, robot, ends))
    return TaskGraph(tree, routes)


def plan_of(model: ConstraintModel, value: Value) -> Plan:
    """The plan with the very times of a solution, for a problem where not everything may start as early as it can."""
    tree = model.tree
    actions: list[Action] = []
    for route in task_graph_of(model.variables, value).routes:
        tasks = [task for job in route.jobs for task in tree.tasks[job]]
        calls = model.variables.calls[route.robot.name]
        tasks += [call.task for call in calls if value(model.variables.does[route.robot.name, call.task.job])]
        tasks.sort(key=lambda task: value(model.variables.start[task]))
        actions += sorted(_actions(model, route.robot, tasks, value), key=lambda action: action.start)
    ends = [*(action.end for action in actions), *map(tree.busy_until, tree.jobs)]
    # The model may put off any step that makes an item or draws power, so each has to keep its time.
    late_starts = tuple((action.job, action.step) for action in actions if action.type in ("fetch", "process"))
    return Plan(max(ends, default=0.0), tuple(actions), late_starts=late_starts)


def _tasks_by_start(variables: Variables, robot: Robot, value: Value) -> list[Task]:
    jobs = [job for job in variables.tree.jobs if value(variables.does.get((robot.name, job), 0))]
    tasks = [task for job in jobs for task in variables.tree.tasks[job]]
    return sorted(tasks, key=lambda task: value(variables.start[task]))


def _actions(model: ConstraintModel, robot: Robot, tasks: list[Task], value: Value) -> Iterator[Action]:
    """One robot's `tasks` and calls, which are in order, with its charges and the moves between them."""
    variables = model.variables
    problem = model.tree.problem
    here = problem.state(robot).location
    left = problem.state(robot).base_free
    battery = model.batteries.get(robot.name)
    calls = {call.task: call for call in variables.calls[robot.name]}
    last_stop = None
    for task in (*tasks, None):
        action = None
        if task:
            start = value(variables.start[task]) // variables.ticks / variables.scale
            action = calls.get(task, task).action(robot.name, start)
            if task.machine:
                yield action
                continue
        charge = battery.charge_after(last_stop, value) if battery else None
        for stand in filter(None, (charge, action)):
            if stand.location != here:
                # Rounding may have put the stand a hair early, and the move must still be listed before it.
                drive = problem.site_for(robot).travel(here, stand.location)
                yield Action(robot.name, "move", min(left, stand.start), drive, location=stand.location)
            is_relay_stop = stand.type == "refill" and not stand.stock
            if not is_relay_stop:
                yield stand
            here = stand.location
            left = stand.end
        last_stop = task
    if robot.end is not None and robot.end != here:
        yield Action(robot.name, "move", left, problem.site_for(robot).travel(here, robot.end), location=robot.end)
