"""Warnings about a valid scenario whose fleet would behave otherwise than its author may expect."""

from collections.abc import Iterator

from mws_core.errors import suggestion
from mws_core.model.drivers.vda5050_settings import Vda5050Settings
from mws_core.model.own_site import limits_in_words, site_for
from mws_core.model.problem import RobotState
from mws_core.rules.admission import beyond_the_fleet
from mws_core.rules.charger_access import chargers_for
from mws_core.rules.reachability import home_of, robot_at_home, side_for
from mws_core.rules.stock import refill_places
from mws_core.scenario import Scenario
from mws_core.text.wording import some

_MOST_JOBS = 10


def fleet_warnings(scenario: Scenario) -> Iterator[str]:
    """The warnings of `mws check` about a scenario's robots and jobs."""
    yield from _no_traffic_control(scenario)
    yield from _end_and_parking(scenario)
    yield from _nowhere_to_charge(scenario)
    yield from _charging_at_parkings(scenario)
    yield from _too_low(scenario)
    yield from _nowhere_to_refill(scenario)
    yield from _maps_of_no_level(scenario)
    yield from _jobs_with_no_way_back(scenario)


def _no_traffic_control(scenario: Scenario) -> Iterator[str]:
    real = [robot.name for robot in scenario.robots if robot.base.type != "simulated"]
    if scenario.traffic is None and len(real) > 1:
        yield (
            f"{some(real)} share the lanes with no traffic control, so they can meet and jam; "
            "add `traffic: {clearance: 0.6}`, with the metres to keep between their centres"
        )


def _end_and_parking(scenario: Scenario) -> Iterator[str]:
    for robot in scenario.robots:
        if robot.end and robot.parking and robot.end != robot.parking:
            yield (
                f'robot {robot.name} has both `end` and `parking`: it goes to its `parking` "{robot.parking}" when '
                f'idle. Its `end` "{robot.end}" is only where a plan\'s makespan is counted to, and where a robot '
                "with no `parking` waits"
            )


def _nowhere_to_charge(scenario: Scenario) -> Iterator[str]:
    site = scenario.site
    powered = [robot for robot in scenario.robots if robot.battery]
    if powered and not site.chargers:
        yield f"the site has no `charger`, so {some([robot.name for robot in powered])} will run down for good"
        return
    for robot in powered:
        if site_for(robot, site).side(home_of(robot, site)).isdisjoint(site.chargers):
            limits = limits_in_words(robot, site)
            cause = f"; it {limits}" if limits else ""
            yield f"robot {robot.name} can get to no `charger` and back, so it will run down for good{cause}"


def _charging_at_parkings(scenario: Scenario) -> Iterator[str]:
    if scenario.traffic is None:
        return
    parked = {home_of(robot, scenario.site): robot.name for robot in scenario.robots}
    for robot in (robot for robot in scenario.robots if robot.battery):
        site = site_for(robot, scenario.site)
        home = home_of(robot, scenario.site)
        chargers = chargers_for(home, parked, site) & site.side(home)
        if owners := sorted({parked.get(place, robot.name) for place in chargers} - {robot.name}):
            yield (
                f"robot {robot.name} can charge only at the parking of {some(owners)}, which must make room each time; "
                "a charger at which nobody parks is quicker to share"
            )


def _too_low(scenario: Scenario) -> Iterator[str]:
    for robot in scenario.robots:
        if robot.battery and robot.battery.charge < robot.battery.reserve:
            yield f"robot {robot.name} starts under its reserve, so it must charge before it works"


def _nowhere_to_refill(scenario: Scenario) -> Iterator[str]:
    site = scenario.site
    held = {stock: None for robot in scenario.robots for stock in robot.stock}
    for stock, places in site.refills.items():
        if stock not in held:
            yield f'{some(list(places))} would refill "{stock}", which no robot has as `stock`{suggestion(stock, held)}'
    for robot in scenario.robots:
        for stock in robot.stock:
            if not refill_places(site_for(robot, site), robot_at_home(robot, site), stock):
                yield (
                    f"robot {robot.name} can get to no place with `refills` of {stock}, so a person must fill it, "
                    f"and run `mws stock {robot.name} {stock} full`"
                )


def _maps_of_no_level(scenario: Scenario) -> Iterator[str]:
    levels = scenario.site.levels
    for robot in scenario.robots:
        for level in robot.base.maps:
            if level not in levels:
                kind = "`mapId`" if isinstance(robot.base, Vda5050Settings) else "Nav2 map"
                yield f'robot {robot.name} has a {kind} for "{level}", which is no level{suggestion(level, levels)}'


def _jobs_with_no_way_back(scenario: Scenario) -> Iterator[str]:
    site = scenario.site
    states = {
        robot.name: RobotState(robot.start, side=side_for(robot.start, home_of(robot, site), site_for(robot, site)))
        for robot in scenario.robots
    }
    # Reading the file has shown that each job can be done by robots that need not come back. In a running fleet each
    # keeps to its side, so only a job with a place outside some robot's side needs another look.
    sides = {state.side for state in states.values() if state.side is not None}
    suspects = (job for job in scenario.jobs if not all(job.locations <= side for side in sides))
    refused = [(job, fault) for job in suspects for fault in beyond_the_fleet(job, site, scenario.robots, states)]
    for job, fault in refused[:_MOST_JOBS]:
        yield f"job {job.id} {fault.cause}. `mws plan` plans it, but a running fleet refuses it; add a lane back"
    if len(refused) > _MOST_JOBS:
        yield f"a running fleet likewise refuses {len(refused) - _MOST_JOBS:,} more of the jobs"
