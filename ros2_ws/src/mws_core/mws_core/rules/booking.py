"""Bookings, the orders for a later time: when the work must start, so that they arrive then.

A booking becomes three times of its job. Its last delivery starts no earlier than the wanted time, and is due to end
one hand-over after it. Its release is one **lead time** before the wanted time.

Example. A coffee is wanted in 600 s, takes 200 s to make and bring, and 10 s to hand over. Its job gets the release 400
and the deadline 610, and its delivery gets the `not_before` 600.

Under traffic control a way may take longer than planned. So the lead time is longer, and the planner has the robot at
the door `TIME_IN_HAND` early. The hand-over still begins at the wanted time.
"""

import itertools
import math
from collections.abc import Sequence

from mws_core.calendar.times_of_day import local_text, parse_moment
from mws_core.errors import InputError
from mws_core.fields import MAX_NUMBER
from mws_core.model.fleet_description import FleetDescription
from mws_core.model.jobs import Job
from mws_core.model.orders import Order
from mws_core.model.own_site import site_for
from mws_core.model.robots import Robot
from mws_core.model.site import Site
from mws_core.rules.reachability import serves

JUST_MISSED = 300
"""Real seconds for which a time that has passed still means "at once"."""
TIME_IN_HAND = 90.0
"""Fleet seconds by which a booking is planned to arrive early under traffic control."""
SLOW_DRIVE = 1.3
"""How many times as long as stated a drive may take. Whoever must be on time counts on that."""
_TRAFFIC_FACTOR = 1.5
"""How many times as long as in an empty building a booking's work is given under traffic control."""


def wanted_at(order: Order, scenario: FleetDescription, now: float) -> float | None:
    """The Unix time that the order's `deliver_at` means at the Unix time `now`; None if it has none."""
    return parse_moment(order.deliver_at).instant(scenario.site.zone, now) if order.deliver_at else None


def require_not_past(order: Order, scenario: FleetDescription, now: float) -> None:
    """Raise InputError if `order` is for a time more than `JUST_MISSED` before the Unix time `now`."""
    instant = wanted_at(order, scenario, now)
    if instant is not None and instant < now - JUST_MISSED:
        zone = scenario.site.zone
        cause = f"{local_text(instant, zone)} has passed, as it is {local_text(now, zone)} in {zone.key}"
        raise InputError(f'deliver_at: {cause}; name a later time or day, such as "tomorrow 12:30"', "deliver_at")


def timed(job: Job, order: Order, scenario: FleetDescription, now: float, time_scale: float = 1) -> Job:
    """`job` with the times that its order's `deliver_at` or `deliver_in` asks for; unchanged if it has neither.

    Args:
        job: The job that fills the order.
        order: Says when it is wanted.
        scenario: Gives the time zone, and the site and robots for the lead time.
        now: The Unix time at which the order is placed.
        time_scale: Fleet seconds per real second.
    """
    instant = wanted_at(order, scenario, now)
    seconds = order.deliver_in if instant is None else (instant - now) * time_scale
    if seconds is not None and not job.deliver:
        raise InputError(f"job {job.id} has no `deliver` that could be on time; give it a `deadline`", "deliver")
    return job if seconds is None else booked(job, seconds, scenario)


def booked(job: Job, seconds: float, scenario: FleetDescription) -> Job:
    """`job`, timed to arrive so many fleet `seconds` after its submission.

    If that is too soon even for an idle fleet, the job starts at once and gets no deadline from the booking. Otherwise
    a customer could get ahead of everyone by asking for an impossible time.
    """
    if seconds > _time_when_idle(job, scenario):
        return _arriving_in(job, seconds, lead_time(job, scenario))
    return _handed_over_from(job, seconds)


def rebooked(job: Job, seconds: float, scenario: FleetDescription) -> Job:
    """A booked `job`, moved to arrive so many fleet `seconds` after its submission. It keeps a longer lead time."""
    lead = max(lead_time(job, scenario), seconds_booked(job) - job.release)
    if math.isclose(job.deliver[-1].not_before or 0, seconds_booked(job)):
        job = _with_not_before(job, None)
    return _arriving_in(job, seconds, lead)


def released_for_basket(job: Job, basket: Sequence[Job]) -> Job:
    """A booked `job`, released early enough for one robot to fetch and make the rest of its `basket` too."""
    others = [other for other in basket if other.id != job.id]
    work = sum(step.duration for other in others for (kind, _), step in other.steps.items() if kind != "deliver")
    return job.model_copy(update={"release": max(0, job.release - work)})


def seconds_booked(job: Job) -> float:
    """When a booked `job` is wanted, in fleet seconds from its submission."""
    return (job.deadline or 0) - job.deliver[-1].duration


def _arriving_in(job: Job, seconds: float, lead: float) -> Job:
    seconds = min(max(seconds, 0), MAX_NUMBER)
    deadline = min(seconds + job.deliver[-1].duration, MAX_NUMBER)
    return _handed_over_from(job, seconds).model_copy(update={"release": max(0, seconds - lead), "deadline": deadline})


def _handed_over_from(job: Job, seconds: float) -> Job:
    """`job`, with a last delivery that starts no earlier than `seconds`.

    The lead time is that of the farthest robot. Without this, a nearer one would come early and find nobody there.
    """
    return _with_not_before(job, seconds) if seconds > (job.deliver[-1].not_before or 0) else job


def _with_not_before(job: Job, seconds: float | None) -> Job:
    last = job.deliver[-1].model_copy(update={"not_before": seconds})
    return job.model_copy(update={"deliver": (*job.deliver[:-1], last)})


def with_time_in_hand(job: Job, at_most: float = math.inf) -> Job:
    """`job` as planned under traffic control: if booked, for `TIME_IN_HAND` earlier, but `at_most` so many seconds."""
    wanted = job.deliver[-1].not_before if job.deliver else None
    if not wanted:
        return job
    early = min(TIME_IN_HAND, wanted, at_most)
    job = _with_not_before(job, wanted - early)
    if job.deadline is None or not math.isclose(seconds_booked(job), wanted):
        return job
    return job.model_copy(update={"deadline": job.deadline - early})


def lead_time(job: Job, scenario: FleetDescription) -> float:
    """How many fleet seconds before its wanted time a booked `job` is released."""
    when_idle = _time_when_idle(job, scenario)
    return when_idle * _TRAFFIC_FACTOR + TIME_IN_HAND if scenario.traffic else when_idle


def _time_when_idle(job: Job, scenario: FleetDescription) -> float:
    """About how many seconds an idle fleet needs from the release of `job` to the start of its last delivery.

    It assumes the able robot that needs longest from its `start`, and the steps in the order that they are listed.
    """
    able = [robot for robot in scenario.robots if robot.can_make(job)]
    if scenario.stations and not any(serves(robot, job.locations, scenario.site) for robot in able):
        return _time_through_stations(job, scenario)
    times = (_time_on_board(job, robot.start, site_for(robot, scenario.site)) for robot in able)
    return max(times, default=_time_on_board(job, None, scenario.site))


def _time_on_board(job: Job, start: str | None, site: Site) -> float:
    """As `_time_when_idle`, for a robot that finds this `site`, from its `start` or else from the first stop."""
    stops = [step.location for step in job.fetch] + [step.location for step in job.deliver]
    approach = site.travel(start or stops[0], stops[0])
    between = [site.travel(a, b) for a, b in itertools.pairwise(stops)]
    legs = [leg if math.isfinite(leg) else 0 for leg in (approach, *between)]
    to_first_delivery = legs[len(job.fetch)]
    processing = sum(step.duration for step in job.process)
    making = max(processing, to_first_delivery)  # the machines run during that leg
    handling = sum(step.duration for step in job.fetch) + sum(step.duration for step in job.deliver[:-1])
    return sum(legs) - to_first_delivery + making + handling


def _time_through_stations(job: Job, scenario: FleetDescription) -> float:
    """As `_time_when_idle`, for a job that needs a station: each process runs at the first that has its machine."""
    stops = [step.location for step in job.fetch]
    seconds = sum(step.duration for step in job.steps.values()) - job.deliver[-1].duration
    # A job with no fetch is begun while its carrier is on the way.
    lead_in = 0 if job.fetch or not job.process else job.process[0].duration
    for step in job.process:
        station = next((each for each in scenario.stations if step.machine in each.machines), None)
        if station and stops[-1:] != [station.location]:
            seconds += station.transfer * (2 if stops else 1)
            stops.append(station.location)
    stops += [step.location for step in job.deliver]
    approaches = (_carrying_time(robot.start, stops[0], [robot], scenario) for robot in scenario.robots)
    legs = (_carrying_time(a, b, scenario.robots, scenario) for a, b in itertools.pairwise(stops))
    approach = max(filter(math.isfinite, approaches), default=0)
    return seconds + sum(filter(math.isfinite, legs)) + max(0.0, approach - lead_in)


def _carrying_time(source: str, target: str, robots: Sequence[Robot], scenario: FleetDescription) -> float:
    """The seconds between two places for the slowest of `robots`. If none gets through, it hands over at a station."""
    site = scenario.site
    direct = _slowest_drive(source, target, robots, site)
    if math.isfinite(direct):
        return direct
    return min(
        _slowest_drive(source, station.location, robots, site)
        + 2 * station.transfer
        + _slowest_drive(station.location, target, scenario.robots, site)
        for station in scenario.stations
    )


def _slowest_drive(source: str, target: str, robots: Sequence[Robot], site: Site) -> float:
    """In seconds, of those `robots` that get through; infinite if none does."""
    drives = (site_for(robot, site).travel(source, target) for robot in robots if serves(robot, [source], site))
    return max(filter(math.isfinite, drives), default=math.inf)
