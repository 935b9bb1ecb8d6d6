"""What happened in a simulated run, and the report file."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mws_core import Action, Job, Plan, Problem
from mws_core.protocol import JobStatus
from mws_executor.bases.simulated import TrackPoint
from mws_sim.demand import Arrival
from mws_sim.fleet import SimulatedFleet
from mws_sim.hosts.battery_log import BatteryPoint
from mws_sim.hosts.robot import RobotHost

_DIGITS = 6


class Standstill(NamedTuple):
    """A `robot` that was not at rest when the run ended, and had stood at or before `place` from the second `since`.

    `cause` says why, and `blocked_by` names the robot in its way, if one is.
    """

    robot: str
    place: str
    since: float
    cause: str
    blocked_by: str = ""


@dataclass(frozen=True)
class Outcome:
    """The record of a simulated run. All times are simulated seconds from its time 0."""

    problem: Problem
    """The site, the robots and every job that was ordered, with releases and deadlines from time 0."""
    plan: Plan
    """What was really done."""
    tracks: Mapping[str, Sequence[TrackPoint]]
    """By robot, where its base really was."""
    undelivered: Mapping[str, str]
    """By job that was not delivered, its state and the reason."""
    lost_to_traffic: Mapping[str, float] | None = None
    """By robot, the seconds of waits and detours; None without traffic control."""
    batteries: Mapping[str, Sequence[BatteryPoint]] = field(default_factory=dict)
    """By robot that has a battery, its real charge over time."""
    lost_to_charging: Mapping[str, float] = field(default_factory=dict)
    """By robot, the seconds for which its jobs waited while it drove to a charger, queued there or charged."""
    stale: Sequence[str] = ()
    """The jobs of which an item outlasted its `fresh_for`."""
    booked_for: Mapping[str, float] = field(default_factory=dict)
    """By job that was ordered for a later time, that second."""
    driving: Mapping[str, float] = field(default_factory=dict)
    """By robot, the seconds for which its base really moved."""
    waiting: Mapping[str, float] = field(default_factory=dict)
    """By robot, the seconds for which traffic control held it back."""
    standstills: Sequence[Standstill] = ()
    last_motion: float = 0
    """When the last base stopped. The plan lacks a drive that never ended."""
    held: Mapping[str, Sequence[tuple[float, float]]] = field(default_factory=dict)
    """By robot, the beginning and the end of each span that is counted in `waiting`."""

    @property
    def seconds(self) -> float:
        """The length of the run: until the last robot has come to rest, or can get no further."""
        return max(self.plan.makespan, self.last_motion)

    def delivered_at(self) -> dict[str, float]:
        """By delivered job, the second at which its last delivery ended; with none, its last action."""
        ending_at_stations = {job.id for job in self.problem.jobs if not job.deliver}
        ends: dict[str, float] = {}
        for action in self.plan.actions:
            if (action.type == "deliver" or action.job in ending_at_stations) and action.job not in self.undelivered:
                ends[action.job] = max(ends.get(action.job, 0), action.end)
        return ends

    def to_json(self) -> str:
        """The report: a plan file with `tracks`, and with `batteries` if there are any."""
        batteries = f', "batteries": {_by_robot(self.batteries)}' if self.batteries else ""
        return f'{self.plan.to_json()[:-1]}, "tracks": {_by_robot(self.tracks)}{batteries}}}'


def _by_robot(points: Mapping[str, Sequence[object]]) -> str:
    rows = ",".join(f"\n  {json.dumps(robot)}: {json.dumps(row)}" for robot, row in points.items())
    return f"{{{rows}}}"


def outcome_of(
    fleet: SimulatedFleet, origin: float, arrivals: Sequence[Arrival], refused: Mapping[str, str]
) -> Outcome:
    """Read the records of a fleet that has run.

    Args:
        fleet: The fleet, at the end of its run.
        origin: The world's time at time 0, in seconds.
        arrivals: Every order that was placed, as `itemised` gives them.
        refused: By job that the queue did not take, why not.
    """
    scenario = fleet.scenario
    jobs = tuple(_from_time_zero(fleet, arrival) for arrival in arrivals)
    actions = _without_replaced(list(_actions(fleet, origin)))
    makespan = round(max((action.end for action in actions), default=0), _DIGITS)
    actions += _charges(fleet, origin, makespan)
    actions.sort(key=lambda action: (action.robot, action.start))
    tracks = {name: _track(host.track, origin) for name, host in fleet.robots.items()}
    statuses = [status for job in jobs if (status := fleet.job(job.id))]
    plan = Plan(makespan, tuple(actions), solver="simulated")
    last_motion = max(host.base.drove_until for host in fleet.robots.values()) - origin
    end = origin + max(makespan, last_motion)
    driving = {name: host.base.seconds_driven for name, host in fleet.robots.items()}
    waiting = {name: host.time_lost.waited(origin, end) for name, host in fleet.robots.items()}
    # A detour counts its way back in advance, which a robot whose goal changes never drives.
    lost = {name: waiting[name] + min(host.time_lost.detours, driving[name]) for name, host in fleet.robots.items()}
    powered = {name: host for name, host in fleet.robots.items() if host.battery}
    return Outcome(
        Problem(scenario.site, scenario.robots, jobs, stations=scenario.stations),
        plan,
        tracks,
        _undelivered(fleet, statuses, refused),
        lost_to_traffic=lost if fleet.traffic else None,
        batteries={name: _battery_curve(host, origin) for name, host in powered.items()},
        lost_to_charging={name: host.battery_log.time_lost for name, host in powered.items()},
        stale=[status.job.id for status in statuses if status.stale],
        booked_for={a.job_id: a.time + a.order.deliver_in for a in arrivals if a.order.deliver_in is not None},
        driving=driving,
        waiting=waiting,
        standstills=list(_standstills(fleet, origin)),
        last_motion=round(last_motion, _DIGITS),
        held={name: _held(host, origin, end) for name, host in fleet.robots.items()},
    )


def _held(host: RobotHost, origin: float, end: float) -> list[tuple[float, float]]:
    return [(since - origin, until - origin) for since, until in host.time_lost.waits(origin, end)]


def _standstills(fleet: SimulatedFleet, origin: float) -> Iterator[Standstill]:
    controller = fleet.traffic.logic if fleet.traffic else None
    ways = {way.robot: way for way in controller.status().ways} if controller else {}
    for name, host in fleet.robots.items():
        status = host.last_status
        if status is None or status.state == "idle":
            continue
        since = max(0, host.base.drove_until - origin)
        way = ways.get(name)
        if way and way.detail:
            yield Standstill(name, status.place, since, f"it {way.detail}", way.waits_for)
        else:
            cause = status.detail or status.wait_detail or f"it is still {status.state}"
            yield Standstill(name, status.place, since, cause)


def _undelivered(fleet: SimulatedFleet, statuses: Sequence[JobStatus], refused: Mapping[str, str]) -> dict[str, str]:
    waiting = {forecast.job: forecast.waiting for forecast in fleet.plan.forecasts}
    reasons = {job_id: f"refused: {cause}" for job_id, cause in refused.items()}
    for status in statuses:
        if status.state != "delivered":
            reason = status.reason or waiting.get(status.job.id) or "the fleet got no further"
            reasons[status.job.id] = f"{status.state}: {reason}"
    return reasons


def _from_time_zero(fleet: SimulatedFleet, arrival: Arrival) -> Job:
    """The job as the queue timed it or, if the queue refused it, as it was ordered."""
    status = fleet.job(arrival.job_id)
    job = status.job if status else arrival.order.draft(fleet.scenario.products, arrival.job_id)
    job = job.with_steps_shifted(-arrival.time)
    deadline = None if job.deadline is None else job.deadline + arrival.time
    return job.model_copy(update={"release": job.release + arrival.time, "deadline": deadline})


def _actions(fleet: SimulatedFleet, origin: float) -> Iterator[Action]:
    for heard, event in fleet.events:
        for action in (action for action in event.done if action.type != "charge"):
            start = action.start - event.time + heard - origin  # a robot measures on a clock of its own
            yield replace(action, start=round(max(0, start), _DIGITS), duration=round(action.duration, _DIGITS))


def _without_replaced(actions: Sequence[Action]) -> list[Action]:
    """A plan has each step once. Of an item that went stale and was made again, that is the last making."""
    last = {(action.job, action.index): action for action in actions if action.type == "process"}
    return [action for action in actions if action.type != "process" or action is last[action.job, action.index]]


def _charges(fleet: SimulatedFleet, origin: float, makespan: float) -> Iterator[Action]:
    """The spans in which a charger really fed a battery. The run ends with the work, and not with the last top-up."""
    for host in fleet.robots.values():
        for charge in host.battery_log.charges(fleet.world.now):
            start = round(max(0, charge.start - origin), _DIGITS)
            end = min(charge.end - origin, makespan)
            if end > start:
                yield replace(charge, start=start, duration=round(end - start, _DIGITS))


def _battery_curve(host: RobotHost, origin: float) -> list[BatteryPoint]:
    assert host.battery
    host.battery.catch_up()
    points = [*host.battery_log.points, BatteryPoint(host.world.now, host.battery.charge)]
    rounded = (BatteryPoint(round(max(0, time - origin), _DIGITS), round(share, _DIGITS)) for time, share in points)
    return list({point.time: point for point in rounded}.values())


def _track(points: Sequence[TrackPoint], origin: float) -> list[TrackPoint]:
    rounded = (
        TrackPoint(round(max(0, p.time - origin), _DIGITS), round(p.x, _DIGITS), round(p.y, _DIGITS), p.level)
        for p in points
    )
    return list(dict.fromkeys(rounded))
