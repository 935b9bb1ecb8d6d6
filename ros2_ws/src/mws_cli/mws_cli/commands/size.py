"""`mws size`: how many robots and chargers a demand needs."""

import re
import signal
import threading
from pathlib import Path
from typing import Annotated

import typer

from mws_core.errors import InputError, shown
from mws_core.limits import MAX_ROBOTS

app = typer.Typer()

_INTERRUPTED = 130
"""The exit status after Ctrl-C."""


@app.command()
def size(
    scenarios: Annotated[list[Path], typer.Argument(metavar="SCENARIO...", help="One or more, to compare.")],
    demand: Annotated[Path, typer.Option(metavar="FILE", help="What is ordered in a day, or a fleet's export.")],
    robots: Annotated[str, typer.Option(metavar="2-6", help="The numbers of robots to try.")] = "1-6",
    chargers: Annotated[
        str | None, typer.Option(metavar="1-3", help="The numbers of chargers to try; by default the site's own.")
    ] = None,
    target: Annotated[str, typer.Option(metavar="SHARE:TIME", help="What is enough.")] = "90%:15min",
    picture: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the answer, as PNG, SVG or PDF.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")] = False,
    days: Annotated[int, typer.Option(metavar="N", min=1, max=1000, help="The days to simulate for each choice.")] = 5,
    delay: Annotated[
        float,
        typer.Option(metavar="SHARE", min=0, max=100, help="Lanes and hand-overs take longer by this mean share."),
    ] = 0,
    seed: Annotated[int, typer.Option(metavar="N", help="That of the first day. It repeats an answer exactly.")] = 0,
    every_choice: Annotated[bool, typer.Option("--all", help="Simulate even the choices that cannot matter.")] = False,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=256, help="Processes; by default one for each core.")
    ] = None,
) -> None:
    """Find how many robots and chargers meet a target; needs no ROS. Ctrl-C gives the choices so far."""
    from mws_bringup.nodes import load_fleet
    from mws_cli.files import check_writable
    from mws_cli.sizing_display import ProgressDisplay, print_json, print_sizing
    from mws_cli.terminal import warn
    from mws_core.authoring.checking import scenario_warnings
    from mws_sim.demand import load_demand
    from mws_sim.sizing import Candidate, Target, days_of, size_fleet
    from mws_sim.sizing.picture import check_picture_path, draw_sizing
    from mws_sim.sizing.study import load_searches
    from mws_traffic.conditions import traffic_warnings

    goal = Target.parse(target)
    robot_counts = _counts("--robots", robots, least=1)
    charger_counts = _counts("--chargers", chargers, least=0) if chargers is not None else None
    if picture:
        check_picture_path(picture)
        check_writable(picture, "the picture")
    candidates = []
    for path in dict.fromkeys(scenarios):
        scenario = load_fleet(path, warn)
        for warning in (*scenario_warnings(scenario), *traffic_warnings(scenario)):
            warn(f"{path}: warning: {warning}")
        if charger_counts and not any(robot.battery for robot in scenario.robots):
            warn(f"{path}: warning: no robot has a `battery`, so --chargers changes nothing")
        try:
            wanted = load_demand(demand, scenario, warn)
        except InputError as error:
            raise InputError(f"for {path}:\n{error}" if len(scenarios) > 1 else str(error), error.field) from None
        candidates.append(Candidate(str(path), scenario, days_of(wanted, days, seed)))
    load_searches(candidates)  # Ctrl-C must still end a wait for the compiler at once
    interrupted = threading.Event()
    usual_handler = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        with ProgressDisplay() as display:
            sizing = size_fleet(
                candidates,
                robot_counts,
                charger_counts,
                goal,
                delay=delay,
                skip=not every_choice,
                workers=workers,
                progress=display.update,
                stop=interrupted.is_set,
            )
    finally:
        signal.signal(signal.SIGINT, usual_handler)
    if as_json:
        print_json(sizing)
    else:
        print_sizing(sizing)
    if picture and sizing.rows:
        draw_sizing(sizing, picture)
        warn(f"Drew the answer in {picture}")
    elif picture:
        warn(f"{picture} is not drawn, as no choice has had all its days")
    if sizing.interrupted:
        raise typer.Exit(_INTERRUPTED)


def _counts(flag: str, text: str, least: int) -> list[int]:
    """The numbers in a `text` such as `3`, `2-6` or `2,4,8`. Raises InputError."""
    counts: set[int] = set()
    for part in text.split(","):
        found = re.fullmatch(r"(\d{1,9})(?: ?(?:-|–|\.\.|to) ?(\d{1,9}))?", part.strip())
        if not found:
            raise InputError(f"{flag} takes a number, a range such as 2-6, or a list such as 2,4,8; not {shown(text)}")
        first = int(found[1])
        last = int(found[2] or first)
        if first > last:
            raise InputError(f"{flag} {part.strip()} runs backwards; write {last}-{first}")
        if first < least or last > MAX_ROBOTS:
            raise InputError(f"{flag} must be from {least} to {MAX_ROBOTS:,}, not {part.strip()}")
        counts.update(range(first, last + 1))
    return sorted(counts)
