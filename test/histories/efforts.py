"""Reads the simulated world's record of the steps that robots and stations really began."""

import string


def step_of(effort):
    """The key of the step in its job, such as ("fetch", 0), or that of a transfer, such as ("drop", 0)."""
    name = effort.task.key.split("/")[2]
    kind = name.rstrip(string.digits)
    return kind, int(name.removeprefix(kind))


def is_transfer(effort):
    return step_of(effort)[0] in ("collect", "drop")


def claim_of(effort):
    """The job, and the claim under which its robot began the step."""
    return effort.task.job, effort.task.key.split("/")[0]


def staleness(history, effort):
    """For a hand-over, each perishable step that it needs, as last done, and the seconds past its `fresh_for`."""
    if effort.task.kind != "deliver":
        return []
    job = history.jobs[effort.task.job]
    needed = [key for key in job.prerequisites[step_of(effort)] if job.steps[key].fresh_for is not None]
    makings = [made for made in history.fleet.efforts if made.completed and made.task.job == job.id]
    # With stations, an item may have been made under an earlier claim. After a take-back, nobody knows under which.
    passes_on = history.scenario.stations and job.id not in history.people.taken_back
    done = {step_of(made): made for made in makings if passes_on or claim_of(made) == claim_of(effort)}
    return [(done[key], effort.start - done[key].end - job.steps[key].fresh_for) for key in needed if key in done]
