"""Reads the simulated world's record of the steps that robots really began."""


def step_of(effort):
    """The key of the step in its job, such as ("fetch", 0)."""
    return effort.task.kind, int(effort.task.key.split("/")[2].removeprefix(effort.task.kind))


def claim_of(effort):
    """The job, and the claim under which its robot began the step."""
    return effort.task.job, effort.task.key.split("/")[0]
