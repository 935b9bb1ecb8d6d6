"""mws export: a scenario in other tools' formats."""

from pathlib import Path
from typing import Annotated

import typer

PLANNER_HELP = "lpg, a planner's binary, or a command with {domain}, {problem} and, if it writes a file, {plan}."

app = typer.Typer()
formats = typer.Typer(help="Write a scenario in another tool's format.", no_args_is_help=True)
app.add_typer(formats, name="export")


@formats.command()
def pddl(
    scenario: Annotated[Path, typer.Argument(help="The scenario file.", show_default=False)],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the files.")] = Path(),
    planner: Annotated[
        str | None, typer.Option(metavar="COMMAND", help=f"Also run this and check its plan: {PLANNER_HELP}")
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="S", help="Seconds that the planner may run.")] = 60,
) -> None:
    """Write domain.pddl and problem.pddl in PDDL 2.1; with --planner, also its validated answer as pddl-plan.json."""
    from mws_core import load_scenario
    from mws_planner.pddl.encoding import Encoding
    from mws_planner.pddl.planners import run_planner, write_pddl

    problem = load_scenario(scenario).problem()
    encoding = Encoding(problem)
    print("Wrote {} and {}".format(*write_pddl(encoding, out)))
    for omission in encoding.omissions:
        print(f"Left out: {omission}")
    if planner is not None:
        plan = run_planner(problem, planner, time_limit)
        answer = out / "pddl-plan.json"
        answer.write_text(plan.to_json() + "\n", encoding="utf-8")
        print(f"Wrote {answer}: a valid plan of {plan.makespan:.1f} s, by {plan.solver} in {plan.solve_time:.2f} s")
