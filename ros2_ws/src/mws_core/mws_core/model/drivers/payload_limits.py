"""What a machine's settings allow it to make."""

from collections.abc import Collection, Iterator, Mapping

from mws_core.errors import Fault
from mws_core.model.drivers.payload_settings import PayloadPlugin, PayloadSettings
from mws_core.model.jobs import Job, Process, StepKey


def payload_limits(
    job: Job, robot: str, payloads: Mapping[str, PayloadSettings], started: Collection[StepKey] = ()
) -> Iterator[Fault]:
    """A fault for each process of `job` that the settings of a robot's machines rule out.

    Args:
        job: The job to check. The faults' paths lead from it.
        robot: The robot's name, for the messages.
        payloads: Its machines' settings, by machine. One that is left out allows everything.
        started: The steps that have started already, which are not checked.
    """
    for i, step in enumerate(job.process):
        payload = payloads.get(step.machine)
        if payload is None or ("process", i) in started or ("process", i) not in job.steps:
            continue
        whose = f"{robot}'s {step.machine}"
        if isinstance(payload, PayloadPlugin):
            if objection := _ask_plugin(payload, job, step):
                yield Fault(("process", i), f"cannot be made in {whose}: {objection}")
        elif payload.type == "microwave" and step.duration > payload.max_time:
            cause = f"heats for {step.duration:g} s, but the `max_time` of {whose} is {payload.max_time:g} s"
            yield Fault(("process", i, "duration"), cause)
        elif job.document is None and payload.type == "ipp_printer":
            yield Fault(("document",), f"has no document for {whose} to print")
        elif job.document is None and payload.type == "command" and payload.needs_document:
            yield Fault(("document",), f"has no document for the command of {whose}")


def _ask_plugin(payload: PayloadPlugin, job: Job, step: Process) -> str | None:
    try:
        return payload.objection(job, step)
    except Exception as error:  # One odd order must not bring the queue and the planner down.
        return f'the plug-in "{payload.type}" failed on it ({error!r})'
