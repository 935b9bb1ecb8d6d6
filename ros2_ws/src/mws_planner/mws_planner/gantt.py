"""A temporal plan as a Gantt chart, with a row for each base, machine and battery, and for what waits at a station."""

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mws_core import Action, InputError, Plan, Problem
from mws_core.rules.energy import charge_curve
from mws_planner.rules import has_free_times
from mws_planner.task_graph import TaskGraph

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Curve = Sequence[tuple[float, float]]

FORMATS = (".svg", ".png")
WIDTH = 13
ROW_HEIGHT = 0.42
MAX_HEIGHT = 60
CHARACTER_WIDTH = 0.062
"""Like the sizes above, in inches."""
MOVE_COLOUR = "#d9d9d9"
CHARGE_COLOUR = "#ffe14d"
REFILL_COLOUR = "#7fdbd4"
BATTERY_COLOUR = "#3c8d5a"
RESERVE_COLOUR = "#c0392b"
_COLOURS_BY_TYPE = {"charge": CHARGE_COLOUR, "refill": REFILL_COLOUR}
_INITIALS = {"fetch": "F", "deliver": "D", "charge": "C", "refill": "R", "drop": "↓", "collect": "↑"}
BAR = 0.7
"""The height of a bar, as a share of its row."""


def check_chart_path(path: Path) -> None:
    """Raise InputError unless a chart could go to `path`, so that no planning time is spent in vain."""
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: a chart's name must end in {' or '.join(FORMATS)}")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    if path.is_dir():
        raise InputError(f"{path} is a folder")


def draw_gantt(
    problem: Problem, plan: Plan, path: Path, executed: bool = False, batteries: Mapping[str, Curve] | None = None
) -> None:
    """Write the chart of a plan. Raises InputError if it cannot be written.

    The critical path is underlined, except where waits have causes that no task graph shows: in what was executed, and
    with batteries, freshness or stations.

    Args:
        problem: What was planned.
        plan: The actions to draw.
        path: The file. Its suffix chooses SVG or PNG.
        executed: Whether the actions are those of a simulated run.
        batteries: By robot, measured points (seconds, share from 0 to 1) to draw in place of the planned ones.
    """
    import matplotlib as mpl
    from matplotlib.figure import Figure

    check_chart_path(path)
    rows = sum(1 + len(robot.machines) + bool(robot.battery) for robot in problem.robots)
    lying = _lying(problem, plan)
    rows += sum(
        len(station.machines) + bool(lying[station.name] or not station.machines) for station in problem.stations
    )
    with mpl.rc_context({"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "mws"}):
        figure = Figure(figsize=(WIDTH, min(MAX_HEIGHT, 1.7 + ROW_HEIGHT * rows)), layout="constrained")
        axes = figure.subplots()
        chart = _Chart(axes, problem, plan)
        for robot in problem.robots:
            actions = [action for action in plan.actions if action.robot == robot.name]
            for machine in ("", *robot.machines):
                chart.add_resource(robot.name, machine, [action for action in actions if action.machine == machine])
            if robot.battery:
                curve = (batteries or {}).get(robot.name) or charge_curve(problem, robot, actions)
                chart.add_battery(robot.name, curve, robot.battery.reserve)
        for station in problem.stations:
            actions = [action for action in plan.actions if action.robot == station.name]
            for machine in station.machines:
                chart.add_resource(station.name, machine, [action for action in actions if action.machine == machine])
            if lying[station.name] or not station.machines:
                chart.add_waiting(station.name, lying[station.name])
        if not (executed or has_free_times(problem) or problem.stations):
            chart.underline(TaskGraph.of_plan(problem, plan).critical_path())
        axes.set_yticks(range(rows), chart.names)
        axes.set(xlim=(0, chart.span), ylim=(rows - 0.4, -0.6), xlabel="Time (s)")
        title = f"{'Simulated:' if executed else 'Makespan'} {round(plan.makespan, 1):g} s"
        axes.set_title(f"{title} (optimal)" if plan.optimal else title)
        axes.spines[["top", "right"]].set_visible(False)
        labels, keys = zip(*chart.legend, strict=True)
        figure.legend(keys, labels, loc="outside lower center", ncols=11, frameon=False, fontsize=8)
        try:
            figure.savefig(path, dpi=110, metadata={"Date": None} if path.suffix.lower() == ".svg" else None)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None


def _lying(problem: Problem, plan: Plan) -> dict[str, list[tuple[float, float, str]]]:
    """By station, from when and until when each job waits there, with the job's id."""
    stations = {station.name for station in problem.stations}
    by_job = defaultdict(list)
    for action in sorted(plan.actions, key=lambda action: (action.start, action.end)):
        if action.job:
            by_job[action.job].append(action)
    found = defaultdict(list)
    for job, actions in by_job.items():
        for earlier, later in itertools.pairwise(actions):
            holder = earlier.station if earlier.type == "drop" else earlier.robot
            if holder in stations and later.start > earlier.end + 1e-3:
                found[holder].append((earlier.end, later.start, job))
    return found


class _Chart:
    """Draws rows from the top down, and collects their names and the legend."""

    def __init__(self, axes: "Axes", problem: Problem, plan: Plan) -> None:
        import matplotlib as mpl
        from matplotlib.patches import Patch

        self._axes = axes
        self._rows: dict[tuple[str, str], int] = {}
        self.names: list[str] = []
        self.span = plan.makespan or 1
        # The pale half of tab20 first, and no greys, which are for moves.
        shades = (i for i in (*range(1, 20, 2), *range(0, 20, 2)) if i not in (14, 15))
        palette = [mpl.colormaps["tab20"](i, alpha=1 if i % 2 else 0.7) for i in shades]
        self._colours = {job.id: palette[i % len(palette)] for i, job in enumerate(problem.jobs)}
        named = self._colours if len(self._colours) <= len(palette) else {}
        self.legend: list[tuple[str, Any]] = [(job, Patch(color=colour)) for job, colour in named.items()]
        self.legend.append(("move", Patch(color=MOVE_COLOUR)))
        if problem.stations:
            self.legend.append(("↓ drop   ↑ collect", Patch(color="none")))
        for kind, colour in _COLOURS_BY_TYPE.items():
            if any(action.type == kind for action in plan.actions):
                self.legend.append((kind, Patch(color=colour)))

    def add_resource(self, robot: str, machine: str, actions: Sequence[Action]) -> None:
        y = self._rows[robot, machine] = len(self.names)
        self.names.append(f"{robot}: {machine or 'base'}")
        faces = [_COLOURS_BY_TYPE.get(a.type) or self._colours.get(a.job, MOVE_COLOUR) for a in actions]
        bars = [(action.start, action.duration) for action in actions]
        self._axes.broken_barh(bars, (y - BAR / 2, BAR), facecolors=faces, edgecolor="white", linewidth=0.6)
        for action in actions:
            inches = action.duration / self.span * (WIDTH - 2)
            if label := _label(action, int(inches / CHARACTER_WIDTH)):
                middle = action.start + action.duration / 2
                self._axes.text(middle, y, label, ha="center", va="center", size=7, in_layout=False)

    def add_waiting(self, station: str, spans: Sequence[tuple[float, float, str]]) -> None:
        """Draw the jobs that wait at a station, each from and until a time. Those that overlap share the row."""
        top = len(self.names) - BAR / 2
        self.names.append(f"{station}: waiting")
        lanes: list[list[tuple[float, float, str]]] = []
        for span in sorted(spans):
            lane = next((lane for lane in lanes if lane[-1][1] <= span[0]), None)
            if lane is None:
                lanes.append([span])
            else:
                lane.append(span)
        height = BAR / max(2, len(lanes))
        for number, lane in enumerate(lanes):
            bars = [(start, end - start) for start, end, _ in lane]
            faces = [self._colours.get(job, MOVE_COLOUR) for _, _, job in lane]
            self._axes.broken_barh(bars, (top + number * height, 0.8 * height), facecolors=faces, linewidth=0)

    def add_battery(self, robot: str, curve: Curve, reserve: float) -> None:
        """Draw a level over time. The row's height is a full battery."""
        empty = len(self.names) + BAR / 2
        shares = [share for _, share in curve]
        self.names.append(f"{robot}: battery\n{min(shares):.0%} to {max(shares):.0%}")
        self._axes.broken_barh([(0, self.span)], (empty - BAR, BAR), facecolors=BATTERY_COLOUR, alpha=0.08)
        levels = [empty - BAR * max(0.0, share) for share in shares]
        times = [time for time, _ in curve]
        self._axes.fill_between(times, empty, levels, color=BATTERY_COLOUR, alpha=0.6, linewidth=0)
        height = empty - BAR * reserve
        (line,) = self._axes.plot([0, self.span], [height, height], "--", color=RESERVE_COLOUR, linewidth=0.8)
        if all(label != "reserve" for label, _ in self.legend):
            self.legend.append(("reserve", line))

    def underline(self, path: Sequence[Action]) -> None:
        from matplotlib.lines import Line2D

        for action in path:
            below = self._rows[action.robot, action.machine] + BAR / 2 + 0.05
            self._axes.hlines(below, action.start, action.end, color="black", linewidth=1.5)
        self.legend.append(("critical path", Line2D([], [], color="black")))


def _label(action: Action, characters: int) -> str:
    """The fullest label that fits a bar so many characters wide."""
    if action.type == "move":
        choices = [f"to\n{action.location}"]
    elif action.type == "process":
        choices = [action.job]
    else:
        choices = [
            f"{action.type}\n{action.stock or action.station or action.location}",
            action.type,
            _INITIALS[action.type],
        ]
    return next((label for label in choices if max(map(len, label.split("\n"))) <= characters), "")
