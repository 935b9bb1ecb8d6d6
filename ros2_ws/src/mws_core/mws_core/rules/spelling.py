"""Names that an order spells a little otherwise than the scenario, such as "Meeting Room" for "meeting_room"."""

import re
from collections.abc import Collection
from typing import Any

from mws_core.model.fleet_description import FleetDescription
from mws_core.model.orders import Order


def loosely(name: str) -> str:
    """`name` without letter case, and with spaces, hyphens and underscores alike."""
    return re.sub(r"[\s_-]+", " ", name.strip().casefold())


class _Names:
    def __init__(self, names: Collection[str]) -> None:
        self._names = names
        self._alike: dict[str, list[str]] = {}
        for name in names:
            self._alike.setdefault(loosely(name), []).append(name)

    def correct(self, fields: Any, key: str) -> bool:
        """Give `fields[key]` the spelling of the one name that it matches, and return whether it changed."""
        written = fields.get(key) if isinstance(fields, dict) else None
        if not isinstance(written, str) or written in self._names:
            return False
        alike = self._alike.get(loosely(written), [])
        if len(alike) != 1:
            return False
        fields[key] = alike[0]
        return True


class Spelling:
    """Gives a place, product, machine or robot the spelling of `scenario`, where exactly one name matches `loosely`.

    Any other name is left, to be refused as unknown.
    """

    def __init__(self, scenario: FleetDescription) -> None:
        self._places = _Names(scenario.site.locations)
        self._products = _Names(scenario.products)
        self._machines = _Names({machine for robot in scenario.robots for machine in robot.machines})
        self._robots = _Names({robot.name for robot in scenario.robots})

    def mend(self, written: Any) -> bool:
        """Correct the names in `written`, an unchecked entry of `jobs`, in place. Return whether any changed."""
        if not isinstance(written, dict):
            return False
        changes = [
            self._products.correct(written, "product"),
            self._places.correct(written, "deliver_to"),
            self._robots.correct(written, "robot"),
        ]
        for kind in ("fetch", "process", "deliver"):
            steps = written.get(kind)
            if not isinstance(steps, list | tuple):
                continue
            for step in steps:
                changes.append(self._places.correct(step, "location"))
                changes.append(self._machines.correct(step, "machine"))
        return any(changes)

    def of(self, order: Order) -> Order:
        """`order` with its names as the scenario spells them."""
        fields = order.model_dump(exclude_defaults=True)
        changed = self.mend(fields.get("job", fields))
        return Order.model_validate(fields) if changed else order
