"""Whether a scenario's VDA 5050 vehicles can be commanded as it says."""

from collections.abc import Iterator, Sequence

from mws_core.errors import Fault
from mws_core.model.drivers.vda5050_settings import NEEDS_TRAFFIC, Vda5050Settings
from mws_core.model.robots import Robot


def vehicle_faults(robot: Robot, others: Sequence[Robot], has_traffic: bool) -> Iterator[Fault]:
    """What keeps `robot` from commanding its vehicle beside the `others`. The paths lead from the robot's entry."""
    base = robot.base
    if not isinstance(base, Vda5050Settings):
        return
    if not has_traffic:
        yield Fault(("base",), f"needs `traffic`: {NEEDS_TRAFFIC}")
    for other in others:
        if isinstance(other.base, Vda5050Settings) and (other.base.address, other.base.topic) == (
            base.address,
            base.topic,
        ):
            yield Fault(("base", "serial"), f"has the same vehicle as {other.name}, {base.topic}; give each its own")
