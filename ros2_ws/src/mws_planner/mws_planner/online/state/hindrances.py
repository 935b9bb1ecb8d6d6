"""Why a job cannot be planned just now, in words for people."""

from collections.abc import Iterable, Mapping

from mws_core import Job
from mws_core.model.stations import Station
from mws_core.protocol import HeldJob, RobotStatus
from mws_core.rules.eligibility import Objection, RejectionReason, objection
from mws_core.rules.energy import usable_chargers
from mws_planner.online.state.at_stations import Lying, station_absence
from mws_planner.online.state.robot_snapshot import Claimed, RobotSnapshot
from mws_planner.online.state.view import FleetView

_NAMED_ROBOTS = 3


def hindrance(view: FleetView, job: Claimed, name: str, seen: RobotSnapshot | None) -> str:
    """Why a job on board cannot go on, or nothing."""
    if trouble := _trouble_with_claim(view, job, name):
        return trouble
    assert seen
    if seen.absence:
        return seen.absence
    if _lacks_charge_for(job, view.robots[name]) and not usable_chargers(view.site, seen.state):
        return f"{name} is too low to make it, and has no charger that it can use"
    if view.listed_stations:  # the rest of it may be for others, which `_broken_chains` judges
        cause = seen.state.refused.get(job.status.job.id)
        return f"{name} refuses it: it {cause}" if cause else ""
    found = objection(job.status.job, seen.robot, seen.state, view.site)
    return _reason(found, name) if found else ""


def hindrance_at_station(view: FleetView, job: Lying) -> str:
    """Why a job at a station cannot go on, or nothing. One that nobody holds needs only a robot, even at a dead one."""
    if job.station not in view.listed_stations:
        return f'the scenario no longer has the station "{job.station}"; restore it, or cancel the job'
    if not job.holder:
        return ""
    claim = Claimed(job.status, job.progress or HeldJob(job.status.job.id, job.status.attempt))
    return _trouble_with_claim(view, claim, job.holder) or view.absence(view.workstations[job.holder])


def _trouble_with_claim(view: FleetView, job: Claimed, name: str) -> str:
    if job.status.cancelling:
        return f"it is cancelled as soon as {name} hears"
    if name not in view.workstations:
        return f"{name} is lost"
    if not view.fault(name) and job.status.journal not in ("", view.workstations[name].journal):
        return f"{name} no longer has the journal of this job; take the job back"
    if any(step.state == "unknown" for step in job.progress.steps):
        return "a step was cut short, and a person must decide how it ended"
    return ""


def _lacks_charge_for(job: Claimed, robot: RobotStatus) -> bool:
    begun = sum(step.type == "process" for step in job.progress.steps)
    return robot.waits_for == "charge" and begun < len(job.status.job.process)


def why_nobody(view: FleetView, job: Job, fleet: Mapping[str, RobotSnapshot]) -> str:
    """Why no robot of the `fleet` can take a `job` that has not begun."""
    if unknown := job.locations - view.site.locations.keys():
        return place_is_gone(min(unknown))
    if view.controls.standstill:
        return view.controls.standstill
    reasons = []
    unfit = []
    for name, seen in fleet.items():
        found = objection(job, seen.robot, seen.state, view.expected.site)
        if found and found.reason in (RejectionReason.RESERVED, RejectionReason.MACHINE):
            continue
        if found and found.reason is RejectionReason.PAYLOAD_LIMIT:
            unfit.append(_reason(found, name))
        elif (name in view.controls.home or seen.sent_to_charge) and not seen.absence:
            if seen.robot.can_make(job):
                reasons.append(f"{name} is sent {'to charge' if seen.sent_to_charge else 'home'}")
        elif seen.absence:
            reasons.append(seen.absence)
        elif found:
            reasons.append(_reason(found, name))
    if reasons or unfit:
        return "; ".join(list(dict.fromkeys([*reasons, *unfit]))[:_NAMED_ROBOTS])
    if job.robot and job.robot not in fleet:
        return f"{job.robot} is not in touch"
    needs = f" with a {' and a '.join(sorted(job.machines))}" if job.machines else ""
    return f"no robot{needs} is in touch"


def _reason(found: Objection, robot: str) -> str:
    if found.reason in (RejectionReason.NO_WAY, RejectionReason.NO_WAY_BACK):
        return f"no open way leads {robot} to {found.place} and back"
    if found.reason is RejectionReason.UNKNOWN_PLACE:
        return place_is_gone(found.place)
    return f"{robot} refuses it: it {found.cause}" if found.reason is RejectionReason.REFUSED else f"it {found.cause}"


def place_is_gone(place: str) -> str:
    """The reason for a job that stops at a `place` which the scenario has lost."""
    return f'the scenario no longer has the place "{place}"; restore it, or cancel the job'


def absentees(view: FleetView, job: Job, stations: Iterable[Station], fleet: Mapping[str, RobotSnapshot]) -> str:
    """Why the `stations` with a machine for `job` are not at work or, if they all are, why the `fleet` is not."""
    equipped = (station for station in stations if job.machines.intersection(station.machines))
    absences = [absence for station in equipped if (absence := station_absence(view, station))]
    absences = absences or [seen.absence for seen in fleet.values() if seen.absence]
    if not fleet:
        absences.append("no robot is in touch")
    return "; ".join(absences[:_NAMED_ROBOTS])
