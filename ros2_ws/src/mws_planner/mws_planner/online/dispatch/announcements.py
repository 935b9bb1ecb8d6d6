"""The lines that the fleet logs when a new plan changes who does a job, or why it waits."""

import math
import re
from collections.abc import Iterator

from mws_core.protocol import Event, JobForecast, TemporalPlan
from mws_core.text.quantities import spelt

_HOUR = 3600
_NAMED_MOVES = 3
"""Where more jobs than this change robots at once, they are only counted."""


def announcements(before: TemporalPlan, plan: TemporalPlan) -> Iterator[Event]:
    """What is new in `plan`, to people who knew the one `before`."""
    known = {forecast.job: forecast for forecast in before.forecasts}
    moved = {new.job for new in plan.forecasts if new.job in known and _changes_robot(known[new.job], new)}
    if len(moved) > _NAMED_MOVES:
        yield Event("planner", f"{len(moved)} jobs go to other robots", time=plan.origin)
        moved.clear()
    for new in plan.forecasts:
        old = known.get(new.job)
        if new.waiting:
            if old is None or _gist(old.waiting) != _gist(new.waiting):
                yield Event("planner", f"{new.job} waits: {new.waiting}", False, new.job, plan.origin)
        elif old is None or old.waiting or new.job in moved or (new.robot and not old.robot):
            verb = f"goes to {new.robot}" if new.robot else "is in line"
            text = f"{new.job} {verb}, and arrives in {_in_words(new.arrival - plan.origin)}"
            yield Event("planner", text, False, new.job, plan.origin)


def _in_words(seconds: float) -> str:
    return spelt(round(seconds / 60) * 60) if _HOUR <= seconds < math.inf else f"{max(0, seconds):.0f} s"


def _gist(reason: str) -> str:
    """Without its amounts of energy, which change as a battery drains."""
    return re.sub(r"\S+ Wh", "", reason)


def _changes_robot(old: JobForecast, new: JobForecast) -> bool:
    return old.robot != new.robot and bool(old.robot and new.robot) and not (old.waiting or new.waiting)
