"""What an order asks of the robot that takes it, as far as that robot's place matters."""

from typing import NamedTuple

from mws_core import Job, Process, StepKey


class Call(NamedTuple):
    """A robot with these `machines` is to come to `place`, where it can begin no sooner than in `lead` seconds.

    Example. A meal calls to the kitchen with no lead. A coffee that brews for 35 s calls to its customer with a lead
    of 35 s, so it is served as soon from anywhere within 35 s of there.
    """

    place: str
    lead: float
    machines: tuple[str, ...]


def call_of(job: Job) -> Call | None:
    """The call to the stop of `job` that can begin first. None if it has no stop."""
    ends: dict[StepKey, float] = {}
    stops = []
    for key, needed in job.prerequisites.items():
        step = job.steps[key]
        start = max([step.not_before or 0, *(ends[other] for other in needed)])
        ends[key] = start + step.duration
        if not isinstance(step, Process):
            stops.append(Call(step.location, start, tuple(sorted(job.machines))))
    return min(stops, key=lambda call: call.lead, default=None)
