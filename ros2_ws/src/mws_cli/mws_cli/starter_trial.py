"""Makes sure that the scenario which `mws init` is about to write delivers its jobs."""

from pathlib import Path

from mws_cli.terminal import warn
from mws_core import InputError, Scenario
from mws_core.files.parsing.source import Source
from mws_core.files.scenario_file import read_scenario
from mws_core.text.wording import counted
from mws_traffic.conditions import traffic_warnings


def try_starter(path: Path, text: str) -> list[str]:
    """Return traffic control's warnings about the scenario `text`, which is to be saved at `path`.

    Where there are none, traffic control guarantees every delivery. Otherwise a simulated run decides. Raises
    InputError, with the cause, if that leaves a job undone.
    """
    scenario = read_scenario(Source.parse(path, text))
    warnings = traffic_warnings(scenario)
    if not warnings:
        return []
    warn("The robots may be in each other's way on this map, so the scenario is tried in simulation first.")
    if not _delivers(scenario):
        fleet = counted(len(scenario.robots), "robot")
        advice = "add a place off the lanes for each robot to park at"
        if len(scenario.robots) > 1:
            advice += ", or ask for fewer --robots"
        raise InputError("\n  ".join([f"on this map, {fleet} would not deliver; {advice}. As it is:", *warnings]))
    return warnings


def _delivers(scenario: Scenario) -> bool:
    from mws_planner.online.cost.policy import Policy
    from mws_sim import SimulatedFleet
    from mws_sim.demand import listed_orders
    from mws_sim.run import PACE, run_fleet
    from mws_traffic.warm_up import warm_up

    warm_up()
    # With no search, nothing waits for the planner's kernels to be compiled.
    fleet = SimulatedFleet(scenario.model_copy(update={"jobs": ()}), Policy(search_iterations=0), PACE)
    outcome = run_fleet(fleet, listed_orders(scenario))
    return not (outcome.undelivered or outcome.standstills)
