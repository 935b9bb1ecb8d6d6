"""Where a held job's steps take place and its items lie, for a status and in words."""

from mws_core import Process, StepKey
from mws_core.model.jobs import Step
from mws_core.rules.stays import COLLECT, DROP
from mws_executor.journal import Held


def whereabouts(step: Step) -> tuple[str, str]:
    """A step's location and machine, of which it has one."""
    return ("", step.machine) if isinstance(step, Process) else (step.location, "")


def station_of(held: Held, key: StepKey) -> str:
    """The station of a collect or a drop; empty for any other step."""
    transfer = {COLLECT: held.stay.collect, DROP: held.stay.drop}.get(key) if held.stay else None
    return transfer.station if transfer else ""


def _station_of_transfer(held: Held) -> str:
    """The station of a transfer that has started and not ended; else empty."""
    unfinished = (key for key in (COLLECT, DROP) if key in held.started and key not in held.done)
    return next((station_of(held, key) for key in unfinished), "")


def station_to_tell(held: Held) -> str:
    """The `station` that the status of `held` names."""
    if held.outcome:
        return held.station if held.outcome == "passed" else ""
    return _station_of_transfer(held)


def whereabouts_of_items(held: Held, workstation: str) -> list[str]:
    """The name of whoever has the items of `held`. In mid-transfer that is either of two."""
    station = _station_of_transfer(held)
    return [workstation, station] if station else [held.station or workstation]


def describe(held: Held, key: StepKey) -> str:
    """The step `key` of `held` in words, such as "delivering tea for tea-1 to lounge"."""
    step = held.job.steps[key]
    job_id = held.job.id
    what = f"{step.item} for {job_id}" if step.item else job_id
    if isinstance(step, Process):
        return f"making {what} on machine {step.machine}"
    if key == COLLECT:
        return f"collecting {job_id} from {station_of(held, key)}"
    if key == DROP:
        return f"dropping {job_id} at {station_of(held, key)}"
    if key[0] == "fetch":
        return f"fetching {what} at {step.location}"
    return f"delivering {what} to {step.location}"
