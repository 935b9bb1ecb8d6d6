"""Reads the simulated world's record of the steps that robots really began."""


def step_of(effort):
    """The key of the step in its job, such as ("fetch", 0)."""
    return effort.task.kind, int(effort.task.key.split("/")[2].removeprefix(effort.task.kind))


def claim_of(effort):
    """The job, and the claim under which its robot began the step."""
    return effort.task.job, effort.task.key.split("/")[0]


def staleness(history, effort):
    """For a hand-over, each perishable step that it needs, as last done, and the seconds past its `fresh_for`."""
    if effort.task.kind != "deliver":
        return []
    job = history.jobs[effort.task.job]
    needed = [key for key in job.prerequisites[step_of(effort)] if job.steps[key].fresh_for is not None]
    done = {
        step_of(made): made for made in history.fleet.efforts if made.completed and claim_of(made) == claim_of(effort)
    }
    return [(done[key], effort.start - done[key].end - job.steps[key].fresh_for) for key in needed if key in done]
