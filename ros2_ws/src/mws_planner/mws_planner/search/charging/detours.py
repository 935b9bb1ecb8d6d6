"""What a charge and a refill have in common: each is a call at a place in a gap of the route."""

import math

from mws_planner.search.jit.compiling import inlined
from mws_planner.search.tables.model import Model, Record, drive_time

FORBIDDING = 1e4
"""What a call costs for each second of staleness that it causes, or each joule under the reserve."""


@inlined
def detour_by(model: Model, robot: int, origin: Record, place: Record, target: Record) -> float:
    """The seconds of driving that a call at `place` adds between `origin` and `target`; infinite if there is no way."""
    way = drive_time(model, robot, origin, place) + drive_time(model, robot, place, target)
    return way - drive_time(model, robot, origin, target) if way < model.no_way else math.inf
