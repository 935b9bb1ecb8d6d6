"""The experiments' plots."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mws_sim.experiments.sweep import Point

MARKERS = "os^vD<>"
DPI = 80


def plot_sweep(points: Sequence[Point], path: Path) -> None:
    """Draw running time and plan length against nodes, with 95% intervals, into the image file at `path`."""
    figure = Figure(figsize=(12, 4), layout="constrained")
    panels = {
        "cpu_seconds": "Running time (processor s)",
        "makespan": "Plan length (s)",
        "ratio": "Length / best found",
    }
    for axes, (field, title) in zip(figure.subplots(1, len(panels)), panels.items(), strict=True):
        for i, solver in enumerate(dict.fromkeys(point.solver for point in points)):
            own = [point for point in points if point.solver == solver]
            means, margins = zip(*(getattr(point, field) for point in own), strict=True)
            sizes = [point.nodes for point in own]
            marker = MARKERS[i % len(MARKERS)]
            axes.errorbar(sizes, means, margins, label=solver, marker=marker, mfc="none", capsize=2, linewidth=1.2)
        axes.set(title=title, xlabel="Nodes", yscale="log" if field == "cpu_seconds" else "linear")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 4, 10]))
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=len(MARKERS), frameon=False)
    figure.savefig(path, dpi=DPI)
