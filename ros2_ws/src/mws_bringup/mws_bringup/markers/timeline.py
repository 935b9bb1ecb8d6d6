"""The plan as a timeline: a row for each base and each machine, and a bar for each action."""

import colorsys
import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from mws_bringup.markers.labels import text_width
from mws_bringup.markers.layout import ROW_PIXELS, Layout
from mws_bringup.markers.shapes import CHARGE, DARK, Box, Colour, Point, Shape
from mws_bringup.markers.wording import shortened, span
from mws_core import Action

MAX_ROWS = 120
_SPANS = tuple(60 * minutes for minutes in (1, 2, 3, 4, 6, 8, 12, 16, 20, 30, 40, 60, 80, 120, 240, 480, 1440))
"""The seconds ahead that may be shown. Each has four round quarters."""
_TYPICAL_BARS = 40
"""No more time is shown than so many usual actions take, so an order booked for tonight does not squash the rest."""
_PAST = 0.08
"""The share of the width that lies before now."""
_NAME_LENGTH = 22

_STRIPE = (0.16, 0.17, 0.2, 1.0)
_RULE = (0.3, 0.32, 0.36, 1.0)
_MOVE = (0.52, 0.55, 0.6, 1.0)
_TEXT = (0.75, 0.77, 0.8, 1.0)
_NOW = (1.0, 1.0, 1.0, 1.0)
_JOB_COLOURS = tuple((*colorsys.hsv_to_rgb((0.1 + i * 0.382) % 1, 0.38, 0.95), 1.0) for i in range(8))


@dataclass(frozen=True)
class Row:
    """A row of the timeline: the `machine` of a `robot` or, with None, its base. The name is written in `colour`."""

    robot: str
    machine: str | None
    colour: Colour


class Timeline:
    """Draws the plan as a Gantt chart, in the area that `layout` leaves for it."""

    def __init__(self, layout: Layout) -> None:
        self._area = layout.timeline
        self._pixel = layout.pixel
        self._letter = layout.letter
        self._row = ROW_PIXELS * layout.pixel
        self._job_colours: dict[str, Colour] = {}
        self._palette = itertools.cycle(_JOB_COLOURS)

    def draw(self, rows: Sequence[Row], actions: Sequence[Action], now: float) -> list[Shape]:
        """The chart of `actions` in these `rows`. Rows that do not fit run on below the window.

        `now` is in fleet seconds on the plan's clock.
        """
        rows = rows[:MAX_ROWS]
        if not rows:
            return []
        actions = [action for action in actions if math.isfinite(action.end)]
        self._colour_jobs(actions)
        names = [shortened(row.robot if row.machine is None else f"  {row.machine}", _NAME_LENGTH) for row in rows]
        left = self._area.left + max(text_width(name, self._letter) for name in names) + self._letter * 1.5
        height = len(rows) * self._row
        chart = Box(left, self._area.top - self._row * 1.4 - height, self._area.right - self._letter * 2 - left, height)
        axis = _Axis(chart, now, _span_to_show(actions, now))

        by_row: dict[tuple[str, str | None], list[Action]] = defaultdict(list)
        for action in actions:
            by_row[action.robot, action.machine if action.type == "process" else None].append(action)
        boxes: dict[Colour, list[Point]] = defaultdict(list)
        stripes: list[Point] = []
        texts = []
        for i, (row, name) in enumerate(zip(rows, names, strict=True)):
            strip = Box(chart.left, chart.top - (i + 0.95) * self._row, chart.width, self._row * 0.9)
            stripes += strip.corners
            centre = self._area.left + self._letter + text_width(name, self._letter) / 2, strip.centre[1]
            texts.append(Shape("timeline", "text", (centre,), self._letter, row.colour, name))
            for action in by_row[row.robot, row.machine]:
                if bar := self._bar(action, strip, axis):
                    boxes[self._colour(action)] += bar.corners
                    texts += self._caption(action, bar)
        bars = [Shape("timeline", "boxes", tuple(corners), 0, colour, lift=2) for colour, corners in boxes.items()]
        return [Shape("timeline", "boxes", tuple(stripes), 0, _STRIPE), *self._ruler(axis), *bars, *texts]

    def _colour_jobs(self, actions: Sequence[Action]) -> None:
        """A job keeps its colour from one plan to the next."""
        known: Mapping[str, Colour] = self._job_colours
        jobs = dict.fromkeys(action.job for action in actions if action.job)
        self._job_colours = {job: known.get(job) or next(self._palette) for job in jobs}

    def _colour(self, action: Action) -> Colour:
        return CHARGE if action.type in ("charge", "refill") else self._job_colours.get(action.job, _MOVE)

    def _bar(self, action: Action, strip: Box, axis: "_Axis") -> Box | None:
        left = axis.x(action.start)
        right = axis.x(action.end)
        if right < strip.left or left > strip.right:
            return None
        left = max(left, strip.left)
        # A gap parts two bars that touch, and a step of no duration is still seen.
        width = max(min(right, strip.right) - left - self._pixel, 2 * self._pixel)
        return Box(left, strip.bottom, width, strip.height)

    def _caption(self, action: Action, bar: Box) -> list[Shape]:
        size = self._letter * 0.9
        if action.job:
            wordings = [f"{action.type} {action.job}", action.job]
        else:
            wordings = [f"to {action.location}" if action.type == "move" else action.type]
        if action.type == "process":
            del wordings[0]
        fitting = [text for text in wordings if text_width(text, size) < bar.width - 2 * self._pixel]
        return [Shape("timeline", "text", (bar.centre,), size, DARK, text) for text in fitting[:1]]

    def _ruler(self, axis: "_Axis") -> Iterator[Shape]:
        chart = axis.chart
        for quarter in range(5):
            ahead = axis.ahead * quarter / 4
            x = axis.x(axis.now + ahead)
            rule = Box.around((x, chart.centre[1]), self._pixel * (1 if quarter else 2), chart.height + 4 * self._pixel)
            yield Shape("timeline", "boxes", rule.corners, 0, _RULE if quarter else _NOW, lift=1 if quarter else 3)
            text = f"+{span(ahead)}" if quarter else "now"
            yield Shape("timeline", "text", ((x, chart.top + self._letter * 0.8),), self._letter, _TEXT, text)


@dataclass(frozen=True)
class _Axis:
    chart: Box
    now: float
    ahead: float

    def x(self, time: float) -> float:
        return self.chart.left + self.chart.width * (_PAST + (1 - _PAST) * (time - self.now) / self.ahead)


def _span_to_show(actions: Sequence[Action], now: float) -> float:
    left = [action for action in actions if action.end > now]
    # An idle robot's long charge would squash the others' work.
    left = [action for action in left if action.type != "charge"] or left
    durations = [action.duration for action in left if action.duration > 0]
    if not durations:
        return _SPANS[0]
    wanted = min(max(action.end for action in left) - now, _TYPICAL_BARS * statistics.median(durations))
    return next((seconds for seconds in _SPANS if seconds >= wanted), _SPANS[-1])
