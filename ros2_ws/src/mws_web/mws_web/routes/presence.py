"""The caller as somebody who stands at a robot or a station. Staff who are tied to a place work only there."""

from fastapi import HTTPException

from mws_core.rules.handovers import Person
from mws_web.auth.access import Caller
from mws_web.services import Services


def person_of(caller: Caller) -> Person:
    """The `caller` as robots know people.

    A customer is held to their own jobs, and not to a place: one may have been ordered for them elsewhere.
    """
    return Person(caller.name, place=caller.place) if caller.is_staff else Person(caller.name, is_customer=True)


def require_presence(services: Services, caller: Caller, workstation: str) -> None:
    """Raise HTTPException if the `caller` is tied to another place than that of the `workstation` of this name."""
    places = {robot.name: robot.place for robot in services.mirror.fleet.robots}
    places |= {station.name: station.location for station in services.scenario.stations}
    if refusal := person_of(caller).refusal_at(workstation, places.get(workstation) or "an unknown place"):
        raise HTTPException(403, refusal)
