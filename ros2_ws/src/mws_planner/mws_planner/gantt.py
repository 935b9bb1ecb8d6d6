"""A temporal plan as a Gantt chart, with a row for each base and machine."""

from pathlib import Path

from mws_core import Action, InputError, Plan, Problem
from mws_planner.task_graph import TaskGraph

FORMATS = (".svg", ".png")
WIDTH = 13
ROW_HEIGHT = 0.42
MAX_HEIGHT = 60
CHARACTER_WIDTH = 0.062
"""Like the sizes above, in inches."""
MOVE_COLOUR = "#d9d9d9"
BAR = 0.7


def check_chart_path(path: Path) -> None:
    """Raise InputError unless a chart could go to `path`, so that no planning time is spent in vain."""
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: a chart's name must end in {' or '.join(FORMATS)}")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    if path.is_dir():
        raise InputError(f"{path} is a folder")


def draw_gantt(problem: Problem, plan: Plan, path: Path, executed: bool = False) -> None:
    """Write the chart as SVG or PNG, by the suffix of `path`.

    The critical path is underlined, except in what was `executed`, where waits have causes that no plan shows.
    """
    import matplotlib as mpl
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    check_chart_path(path)
    resources = [(robot.name, machine) for robot in problem.robots for machine in ("", *dict.fromkeys(robot.machines))]
    rows: dict[tuple[str, str], list[Action]] = {resource: [] for resource in resources}
    for action in plan.actions:
        rows[action.robot, action.machine].append(action)
    # The pale half of tab20 first, and no greys, which are for moves.
    shades = (i for i in (*range(1, 20, 2), *range(0, 20, 2)) if i not in (14, 15))
    palette = [mpl.colormaps["tab20"](i, alpha=1 if i % 2 else 0.7) for i in shades]
    colours = {job.id: palette[i % len(palette)] for i, job in enumerate(problem.jobs)}
    span = plan.makespan or 1

    with mpl.rc_context({"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "mws"}):
        figure = Figure(figsize=(WIDTH, min(MAX_HEIGHT, 1.7 + ROW_HEIGHT * len(rows))), layout="constrained")
        axes = figure.subplots()
        for y, actions in enumerate(rows.values()):
            faces = [colours.get(action.job, MOVE_COLOUR) for action in actions]
            bars = [(action.start, action.duration) for action in actions]
            axes.broken_barh(bars, (y - BAR / 2, BAR), facecolors=faces, edgecolor="white", linewidth=0.6)
            for action in actions:
                if label := _label(action, int(action.duration / span * (WIDTH - 2) / CHARACTER_WIDTH)):
                    middle = action.start + action.duration / 2
                    axes.text(middle, y, label, ha="center", va="center", size=7, in_layout=False)
        for action in () if executed else TaskGraph.of_plan(problem, plan).critical_path():
            below = resources.index((action.robot, action.machine)) + BAR / 2 + 0.05
            axes.hlines(below, action.start, action.end, color="black", linewidth=1.5)
        axes.set_yticks(range(len(rows)), [f"{robot}: {machine or 'base'}" for robot, machine in rows])
        axes.set(xlim=(0, span), ylim=(len(rows) - 0.4, -0.6), xlabel="Time (s)")
        title = f"{'Simulated:' if executed else 'Makespan'} {round(plan.makespan, 1):g} s"
        axes.set_title(f"{title} (optimal)" if plan.optimal else title)
        axes.spines[["top", "right"]].set_visible(False)
        named = colours if len(colours) <= len(palette) else {}
        keys: list[Patch | Line2D] = [Patch(color=colour) for colour in (*named.values(), MOVE_COLOUR)]
        labels = [*named, "move"]
        if not executed:
            keys.append(Line2D([], [], color="black"))
            labels.append("critical path")
        figure.legend(keys, labels, loc="outside lower center", ncols=11, frameon=False, fontsize=8)
        try:
            figure.savefig(path, dpi=110, metadata={"Date": None} if path.suffix.lower() == ".svg" else None)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None


def _label(action: Action, characters: int) -> str:
    """The fullest label that fits a bar so many characters wide."""
    if action.type == "move":
        choices = [f"to\n{action.location}"]
    elif action.type == "process":
        choices = [action.job]
    else:
        choices = [f"{action.type}\n{action.location}", action.type, action.type[0].upper()]
    return next((label for label in choices if max(map(len, label.split("\n"))) <= characters), "")
