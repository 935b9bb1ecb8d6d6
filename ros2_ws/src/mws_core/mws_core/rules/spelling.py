"""Places, products and machines that an order writes in another letter case."""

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

    def mend(self, fields: Any, key: str) -> bool:
        written = fields.get(key) if isinstance(fields, dict) else None
        if not isinstance(written, str) or written in self._names:
            return False
        alike = self._alike.get(loosely(written), [])
        if len(alike) == 1:
            fields[key] = alike[0]
        return len(alike) == 1


class Spelling:
    """Gives a name the scenario's spelling where exactly one matches. Any other is left, to be refused as unknown."""

    def __init__(self, scenario: FleetDescription) -> None:
        self._places = _Names(scenario.site.locations)
        self._products = _Names(scenario.products)
        self._machines = _Names({machine for robot in scenario.robots for machine in robot.machines})
        self._robots = _Names({robot.name for robot in scenario.robots})

    def mend(self, written: Any) -> bool:
        """Change an entry of `jobs` in place, and return whether it changed."""
        changes = [
            self._products.mend(written, "product"),
            self._places.mend(written, "deliver_to"),
            self._robots.mend(written, "robot"),
        ]
        for kind in ("fetch", "process", "deliver") if isinstance(written, dict) else ():
            steps = written.get(kind)
            for step in steps if isinstance(steps, list | tuple) else ():
                changes.append(self._places.mend(step, "location"))
                changes.append(self._machines.mend(step, "machine"))
        return any(changes)

    def of(self, order: Order) -> Order:
        fields = order.model_dump(exclude_defaults=True)
        return Order.model_validate(fields) if self.mend(fields.get("job", fields)) else order
