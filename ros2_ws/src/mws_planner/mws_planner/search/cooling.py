"""The cooling schedule: how a temperature or a weight changes in the course of one run of annealing, a **cooling**."""

CoolingSchedule = tuple[float, float]
"""A setting's value at the start of a cooling and at its end. Both are above 0."""


def geometric_cooling(schedule: CoolingSchedule, share: float) -> float:
    """The value of `schedule` after this `share` of a cooling, from 0 to 1. Halfway from 100 to 1, it is 10."""
    return float(schedule[0] * (schedule[1] / schedule[0]) ** share)
