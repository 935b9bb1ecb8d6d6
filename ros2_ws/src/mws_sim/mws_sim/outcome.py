"""What happened in a simulated run, and the report file."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from mws_core import Action, Job, Plan, Problem
from mws_executor.bases.simulated import TrackPoint
from mws_sim.demand import Arrival
from mws_sim.fleet import SimulatedFleet

_DIGITS = 6


@dataclass(frozen=True)
class Outcome:
    """All times count from the run's time 0, those of the `problem`'s jobs too."""

    problem: Problem
    plan: Plan
    """What was really done."""
    tracks: Mapping[str, Sequence[TrackPoint]]
    undelivered: Mapping[str, str]
    """By job, why not."""
    lost_to_traffic: Mapping[str, float] | None = None
    """By robot, the seconds of waits and detours; None without traffic control."""

    def to_json(self) -> str:
        """The report: a plan file with `tracks`."""
        tracks = ",".join(f"\n  {json.dumps(robot)}: {json.dumps(track)}" for robot, track in self.tracks.items())
        return f'{self.plan.to_json()[:-1]}, "tracks": {{{tracks}}}}}'


def outcome_of(
    fleet: SimulatedFleet, origin: float, arrivals: Sequence[Arrival], refused: Mapping[str, str]
) -> Outcome:
    """Read a fleet's records. `origin` is the world's time at time 0."""
    scenario = fleet.scenario
    jobs = tuple(_from_time_zero(fleet, arrival) for arrival in arrivals)
    actions = sorted(_actions(fleet, origin), key=lambda action: (action.robot, action.start))
    makespan = round(max((action.end for action in actions), default=0), _DIGITS)
    tracks = {name: _track(host.track, origin) for name, host in fleet.robots.items()}
    waiting = {forecast.job: forecast.waiting for forecast in fleet.plan.forecasts}
    undelivered = {job_id: f"refused: {cause}" for job_id, cause in refused.items()}
    for job in jobs:
        status = fleet.job(job.id)
        if status and status.state != "delivered":
            reason = status.reason or waiting.get(job.id) or "the fleet got no further"
            undelivered[job.id] = f"{status.state}: {reason}"
    plan = Plan(makespan, tuple(actions), solver="simulated")
    lost = {name: host.time_lost.seconds for name, host in fleet.robots.items()} if fleet.traffic else None
    return Outcome(Problem(scenario.site, scenario.robots, jobs), plan, tracks, undelivered, lost_to_traffic=lost)


def _from_time_zero(fleet: SimulatedFleet, arrival: Arrival) -> Job:
    job = arrival.order.to_job(fleet.scenario.products, arrival.job_id)
    deadline = None if job.deadline is None else job.deadline + arrival.time
    return job.model_copy(update={"release": job.release + arrival.time, "deadline": deadline})


def _actions(fleet: SimulatedFleet, origin: float) -> Iterator[Action]:
    for heard, event in fleet.events:
        for action in event.done:
            start = action.start - event.time + heard - origin  # a robot measures on a clock of its own
            yield replace(action, start=round(max(0, start), _DIGITS), duration=round(action.duration, _DIGITS))


def _track(points: Sequence[TrackPoint], origin: float) -> list[TrackPoint]:
    rounded = (
        TrackPoint(round(max(0, p.time - origin), _DIGITS), round(p.x, _DIGITS), round(p.y, _DIGITS), p.level)
        for p in points
    )
    return list(dict.fromkeys(rounded))
