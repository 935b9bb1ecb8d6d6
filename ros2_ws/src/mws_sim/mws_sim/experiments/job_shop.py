"""The paper's comparison with a job-shop solver, which knows nothing of travel.

The model is the textbook one for CP-SAT: an interval for each step, precedences within a job, and no overlap on a
machine. The comparison is from Lee and Au, "Scheduling of Mobile Workstations for Overlapping Production Time and
Delivery Time" (2019).
"""

import dataclasses

from ortools.sat.python import cp_model

from mws_core import InputError, Plan, Problem, Site
from mws_planner.supertree import Supertree, Task
from mws_planner.task_graph import Route, TaskGraph
from mws_sim.generators.floors import problem_with_nodes, rooms


def job_shop_problem(nodes: int, seed: int) -> Problem:
    """`problem_with_nodes`, but a move's time depends only on where it goes: the mean time to get there."""
    problem = problem_with_nodes(nodes, seed)
    places = rooms(problem.site)
    times = problem.site.matrix(places).mean(axis=0).round().tolist()
    rows = tuple(tuple(0.0 if a == b else time for b, time in zip(places, times, strict=True)) for a in places)
    site = Site(locations={place: problem.site.locations[place] for place in places}, travel_times=rows)
    return dataclasses.replace(problem, site=site)


def solve_as_job_shop(problem: Problem, time_limit: float) -> Plan:
    """Solve a `job_shop_problem` with the base as one more machine, and each move added to the stop that it leads to.

    The sequences of steps are then timed on their task graph. That removes the moves between equal places, as the paper
    does, and also lets the robot drive to a delivery while its product is still being made. Raises InputError if there
    is no schedule after `time_limit` seconds.
    """
    [robot] = problem.robots
    site = problem.site
    tree = Supertree(problem)

    def length(task: Task) -> int:
        drive = max(site.travel(place, task.location) for place in site.locations) if task.location else 0
        return round(task.duration + drive)

    lengths = {task: length(task) for task in tree.all_tasks()}
    model = cp_model.CpModel()
    horizon = sum(lengths.values())
    starts = {task: model.new_int_var(0, horizon, "") for task in lengths}
    for machine in ("", *robot.machines):
        own = (task for task in lengths if task.machine == machine)
        model.add_no_overlap([model.new_fixed_size_interval_var(starts[task], lengths[task], "") for task in own])
    makespan = model.new_int_var(0, horizon, "")
    for task, start in starts.items():
        model.add(makespan >= start + lengths[task])
        for need in task.needs:
            model.add(start >= starts[need] + lengths[need])
    model.minimize(makespan)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise InputError(f"the job-shop solver found no schedule in {time_limit:g} s")
    order = sorted(starts, key=lambda task: solver.value(starts[task]))
    ends = {task: solver.value(starts[task]) + lengths[task] for task in order}
    return TaskGraph(tree, [Route.of_sequence(tree, robot, ends)]).plan()
