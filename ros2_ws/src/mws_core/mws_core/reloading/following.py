"""What a node's own scenario becomes under the server's edition.

A computer's own file keeps the last word on hardware. It may describe a robot that joins, which the server does not
list, or give a robot or a station drivers that the server's file leaves out.
"""

from mws_core.errors import InputError
from mws_core.model.stations import Station
from mws_core.reloading.edits import TAKEN_WHOLE, layout_faults
from mws_core.scenario import Scenario
from mws_core.text.wording import some


def under_edition(own: Scenario, served: Scenario, node: str) -> Scenario:
    """`own` with what a reload takes from the `served` scenario. Raises InputError if their sites contradict.

    Args:
        own: What this computer's file held when the fleet started.
        served: What the queue runs on.
        node: The name of the node that follows. A station stays in its own scenario, even if the server has none such.
    """
    faults = list(layout_faults(own, served))
    is_own_file_newer = not any(layout_faults(served, own))
    if faults and not is_own_file_newer:
        raise InputError(f"its own file differs from the server's, where {some(faults)}")
    taken = {key: getattr(served, key) for key in TAKEN_WHOLE}
    if not faults:
        taken |= {"site": served.site, "traffic": served.traffic}
    own_robots = {robot.name for robot in own.robots}
    taken["robots"] = (*own.robots, *(robot for robot in served.robots if robot.name not in own_robots))
    taken["stations"] = _stations(own, served, node)
    return own.model_copy(update=taken)


def _stations(own: Scenario, served: Scenario, node: str) -> tuple[Station, ...]:
    stations = {station.name: station for station in served.stations}
    for station in own.stations:
        if edited := stations.get(station.name):
            drivers = {machine: driver for machine, driver in station.payloads.items() if machine in edited.machines}
            stations[station.name] = edited.model_copy(update={"payloads": edited.payloads | drivers})
        elif station.name == node:
            stations[node] = station
    return tuple(stations.values())


def concerns_only_orders(running: Scenario, edited: Scenario) -> bool:
    """Whether two scenarios differ at most in how orders are taken and dispatched, which robots do not know."""
    return _without_the_offer(running) == _without_the_offer(edited)


def _without_the_offer(scenario: Scenario) -> dict[str, object]:
    stations = [station.model_copy(update={"hours": None}) for station in scenario.stations]
    return {key: value for key, value in scenario if key not in TAKEN_WHOLE} | {"stations": stations}
