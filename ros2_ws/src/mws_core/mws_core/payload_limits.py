"""What a machine's settings allow it to make."""

from collections.abc import Collection, Iterator, Mapping

from mws_core.errors import Fault
from mws_core.jobs import Job, StepKey
from mws_core.payload_settings import PayloadSettings


def payload_limits(
    job: Job, robot: str, payloads: Mapping[str, PayloadSettings], started: Collection[StepKey] = ()
) -> Iterator[Fault]:
    """The steps of `job` that the settings of the robot's machines rule out."""
    for i, step in enumerate(job.process):
        payload = payloads.get(step.machine)
        if payload is None or ("process", i) in started:
            continue
        whose = f"{robot}'s {step.machine}"
        if payload.type == "microwave" and step.duration > payload.max_time:
            cause = f"heats for {step.duration:g} s, but the `max_time` of {whose} is {payload.max_time:g} s"
            yield Fault(("process", i, "duration"), cause)
        elif payload.type == "ipp_printer" and job.document is None:
            yield Fault(("document",), f"has no document for {whose} to print")
