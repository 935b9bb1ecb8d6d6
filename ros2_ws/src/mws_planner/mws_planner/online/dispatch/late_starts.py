"""Which steps a plan starts late on purpose. Every other starts as soon as it can, and a robot needs no time for it."""

from collections import defaultdict

from mws_core import Action, Plan, Problem, StepKey

_ROUNDING = 0.01


def earliest_times(problem: Problem, plan: Plan) -> dict[Action, float]:
    """For each step that has one, the time before which its robot must not start it."""
    charging = {action.robot for action in plan.actions if action.type == "charge"}
    ends: dict[str, dict[StepKey, float]] = defaultdict(dict)
    free: dict[tuple[str, str], float] = {}
    for name, state in problem.states.items():
        free[name, ""] = state.base_free
        free.update(((name, machine), time) for machine, time in state.machine_free.items())
        ends.update((job_id, dict(started)) for job_id, started in state.on_board.items())
    times = {}
    for action in plan.actions:
        resource = action.robot, action.machine
        if action.is_step:
            job = problem.jobs_by_id[action.job]
            time = max(job.release, job.steps[action.step].not_before or 0)
            # For its item's sake, or to draw its power once the battery has it.
            keeps = job.perishable and action.type != "deliver"
            if keeps or (action.type == "process" and action.robot in charging):
                needed = (ends[job.id].get(key, 0) for key in job.prerequisites[action.step])
                if action.start > max(time, free.get(resource, 0), *needed) + _ROUNDING:
                    time = action.start
            ends[job.id][action.step] = action.end
            if time:
                times[action] = time
        free[resource] = action.end
    return times
