"""Listens to a broker, to tell which vehicles it has heard. It sends nothing, so it is safe beside a running fleet."""

import contextlib
import time
from dataclasses import dataclass, field

from mws_core.model.drivers.vda5050_settings import Vda5050Settings
from mws_executor.bases.vda5050 import wire
from mws_executor.bases.vda5050.broker import BrokerLink


@dataclass
class Sighting:
    """A vehicle's last `connection` and `state`, and why a message of it was `malformed`, if one was."""

    connection: wire.Connection | None = None
    state: wire.State | None = None
    malformed: str = ""


@dataclass
class Survey:
    """The `vehicles` that were heard, by the start of their topics, or the `trouble` with the broker."""

    vehicles: dict[str, Sighting] = field(default_factory=dict)
    trouble: str = ""


def survey(settings: Vda5050Settings, seconds: float) -> Survey:
    """Listen for so many `seconds` to the broker that `settings` name. Raises InputError for a wrong file.

    It hears every vehicle under their `prefix`, or under any other of two levels.
    """
    prefixes = dict.fromkeys((settings.prefix, "+/+"))
    topics = [f"{prefix}/+/+/{name}" for prefix in prefixes for name in (wire.CONNECTION, wire.STATE)]
    with contextlib.closing(BrokerLink(settings, topics)) as link:
        time.sleep(seconds)
        found = Survey(trouble=link.trouble)
        messages = link.receive()
    for topic, payload in messages:
        if not payload:
            continue  # somebody has cleared a retained message
        vehicle, _, name = topic.rpartition("/")
        sighting = found.vehicles.setdefault(vehicle, Sighting())
        try:
            if name == wire.STATE:
                sighting.state = wire.read(wire.State, payload)
            else:
                sighting.connection = wire.read(wire.Connection, payload)
        except wire.MalformedError as error:
            sighting.malformed = f"its {name} cannot be read, as {error}"
    return found
