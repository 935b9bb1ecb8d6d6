"""Orders for a given time: when the work must start, so that they arrive then."""

import itertools
import math
from collections.abc import Sequence

from mws_core.calendar.times_of_day import local_text, parse_moment
from mws_core.errors import InputError
from mws_core.fields import MAX_NUMBER
from mws_core.model.fleet_description import FleetDescription
from mws_core.model.jobs import Job
from mws_core.model.orders import Order

JUST_MISSED = 300
"""Seconds for which a time that has passed still means "at once"."""


def wanted_at(order: Order, scenario: FleetDescription, now: float) -> float | None:
    """The Unix time of the order's `deliver_at`, if it has one."""
    return parse_moment(order.deliver_at).instant(scenario.site.zone, now) if order.deliver_at else None


def require_not_past(order: Order, scenario: FleetDescription, now: float) -> None:
    """Raise InputError if the order is for a time that has passed."""
    instant = wanted_at(order, scenario, now)
    if instant is not None and instant < now - JUST_MISSED:
        zone = scenario.site.zone
        cause = f"{local_text(instant, zone)} has passed, as it is {local_text(now, zone)} in {zone.key}"
        raise InputError(f'deliver_at: {cause}; name a later time or day, such as "tomorrow 12:30"', "deliver_at")


def timed(job: Job, order: Order, scenario: FleetDescription, now: float, time_scale: float = 1) -> Job:
    """The `job` of an `order` placed at the Unix time `now`, with the times that `deliver_at` or `deliver_in` asks."""
    instant = wanted_at(order, scenario, now)
    seconds = order.deliver_in if instant is None else (instant - now) * time_scale
    return job if seconds is None else booked(job, seconds, scenario)


def booked(job: Job, seconds: float, scenario: FleetDescription) -> Job:
    """`job`, to arrive in so many `seconds`."""
    lead = lead_time(job, scenario)
    # An impossible time must not buy a place at the front of the queue.
    return _arriving_in(job, seconds, lead) if seconds > lead else _handed_over_from(job, seconds)


def rebooked(job: Job, seconds: float, scenario: FleetDescription) -> Job:
    """A booked `job`, to arrive in so many `seconds` from its submission instead."""
    lead = max(lead_time(job, scenario), seconds_booked(job) - job.release)
    if math.isclose(job.deliver[-1].not_before or 0, seconds_booked(job)):
        job = _with_not_before(job, None)
    return _arriving_in(job, seconds, lead)


def with_company(job: Job, basket: Sequence[Job]) -> Job:
    """A booked `job`, started early enough for one robot to load and make the rest of its `basket` too."""
    others = [other for other in basket if other.id != job.id]
    work = sum(step.duration for other in others for (kind, _), step in other.steps.items() if kind != "deliver")
    return job.model_copy(update={"release": max(0, job.release - work)})


def seconds_booked(job: Job) -> float:
    """When a booked job is wanted, from its submission."""
    return (job.deadline or 0) - job.deliver[-1].duration


def _arriving_in(job: Job, seconds: float, lead: float) -> Job:
    seconds = min(max(seconds, 0), MAX_NUMBER)
    deadline = min(seconds + job.deliver[-1].duration, MAX_NUMBER)
    return _handed_over_from(job, seconds).model_copy(update={"release": max(0, seconds - lead), "deadline": deadline})


def _handed_over_from(job: Job, seconds: float) -> Job:
    """The lead time is that of the farthest robot. A nearer one would come early, and find nobody there."""
    return _with_not_before(job, seconds) if seconds > (job.deliver[-1].not_before or 0) else job


def _with_not_before(job: Job, seconds: float | None) -> Job:
    last = job.deliver[-1].model_copy(update={"not_before": seconds})
    return job.model_copy(update={"deliver": (*job.deliver[:-1], last)})


def lead_time(job: Job, scenario: FleetDescription) -> float:
    """About how long `job` takes an idle fleet until its last delivery starts, from the farthest able robot."""
    site = scenario.site
    stops = [step.location for step in job.fetch] + [step.location for step in job.deliver]
    starts = [robot.start for robot in scenario.robots if robot.can_make(job)]
    approach = max(filter(math.isfinite, (site.travel(start, stops[0]) for start in starts)), default=0)
    between = [site.travel(a, b) for a, b in itertools.pairwise(stops)]
    legs = [leg if math.isfinite(leg) else 0 for leg in (approach, *between)]
    loaded = len(job.fetch)
    making = max(sum(step.duration for step in job.process), legs[loaded])  # the machines run during that leg
    handling = sum(step.duration for step in job.fetch) + sum(step.duration for step in job.deliver[:-1])
    return sum(legs) - legs[loaded] + making + handling
