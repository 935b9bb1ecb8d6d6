"""A simulated week with lunch peaks, in which batteries drain 20% faster than stated.

It compares planned charging with "charge to full when below a threshold", on the bundled office's floor with no traffic
control. A rival that breaks the reserve still counts. Each run of a week takes about two minutes of one core.
"""

import argparse
import dataclasses
import random
import sys
from dataclasses import dataclass, field

from mws_bringup.nodes import OFFICE
from mws_core import Order, Plan, Scenario, load_scenario
from mws_core.rules.eligibility import Candidates
from mws_planner.online.dispatch.chargers import Charging
from mws_planner.online.dispatch.top_ups import FULL, LOW, ChargerAllocation, TopUp
from mws_planner.online.state.snapshot import FleetSnapshot
from mws_sim.demand import Arrival
from mws_sim.figures import Figures, figures_of
from mws_sim.fleet import SimulatedFleet
from mws_sim.run import simulate

REAL_DRAIN = 1.2
TARGET = 0.15
"""The share by which the mean wait is to be under that of the best threshold."""
RESERVE = 0.15
BATTERY = {"capacity": 600, "reserve": RESERVE, "idle": 20, "driving": 60}
MACHINES = {"microwave": 1100, "coffee_maker": 900}
CHARGER = 400
"""Watts."""
LAST_LUNCH = RESERVE + 0.13
"""The share of a battery that is its reserve and one lunch."""
PRODUCTS = {
    "lunch": {
        "fetch": [{"item": "tray", "location": "kitchen", "duration": 10}],
        "process": [{"item": "meal", "machine": "microwave", "duration": 180, "fresh_for": 120}],
        "deliver": [{"duration": 15}],
    },
    "coffee": {
        "process": [{"item": "cup", "machine": "coffee_maker", "duration": 40, "fresh_for": 120}],
        "deliver": [{"duration": 10}],
    },
    "parcel": {"fetch": [{"item": "parcel", "location": "mail_room", "duration": 10}], "deliver": [{"duration": 10}]},
}
DEMAND = [("coffee", 8, 18, 6), ("parcel", 8, 18, 3), ("lunch", 11.5, 13.5, 12)]
"""A product, from which hour of the day to which, and its orders an hour."""
ROOMS = ["office_1", "office_2", "meeting_room", "studio", "library", "lab", "lounge"]
FIRST_HOUR = 8


@dataclass
class Threshold(Charging):
    """A robot under `level` takes no new job, finishes its own, and charges to full. Plans know no battery.

    While every charger is spoken for, it works on for as long as it has a lunch's worth above its reserve.
    With `top_up`, robots also charge whenever they are idle, which is more than the target asks of this rival.
    """

    top_up: bool = False
    level: float = 0.3
    low: set[str] = field(default_factory=set)

    def adjust(self, snapshot: FleetSnapshot) -> FleetSnapshot:
        """Hide the batteries from the planner, and have each robot that is low refuse new jobs."""
        charges = _charges(snapshot)
        self.low = {name for name in self.low if charges[name] < FULL}
        for name in sorted(charges, key=charges.__getitem__):
            has_a_charger = len(self.low) < len(snapshot.problem.site.chargers)
            if charges[name] < (self.level if has_a_charger else min(self.level, LAST_LUNCH)):
                self.low.add(name)
        problem = snapshot.problem
        states = dict(problem.states)
        for name in self.low & states.keys():
            refused = {job.id: "waits for a charge" for job in problem.jobs if job.id not in states[name].on_board}
            states[name] = dataclasses.replace(states[name], refused=refused)
        robots = tuple(robot.model_copy(update={"battery": None}) for robot in problem.robots)
        candidates = Candidates(problem.site, robots, states)
        jobs = tuple(job for job in problem.jobs if candidates.for_job(job).robots)
        problem = dataclasses.replace(problem, robots=robots, jobs=jobs, states=states)
        return dataclasses.replace(snapshot, problem=problem, jobs={job.id: snapshot.jobs[job.id] for job in jobs})

    def admit(self, snapshot: FleetSnapshot, plan: Plan) -> bool:
        """No robot gets a settled turn."""
        return False

    def turns(self, snapshot: FleetSnapshot, plan: Plan, notice: float) -> ChargerAllocation:
        """Each takes the nearest free charger, the emptiest robot first, and keeps it until it is full."""
        site = snapshot.problem.site
        busy = {action.robot for action in (*plan.actions, *snapshot.under_way) if action.is_step}
        charges = _charges(snapshot)
        before = {name: top_up.charger for name, top_up in self.last.top_ups.items()}
        idle = {name for name in charges.keys() - busy if charges[name] < (FULL if name in before else LOW)}
        wanting = sorted(self.low | (idle if self.top_up else set()), key=lambda n: (n not in self.low, charges[n], n))
        held = {name: before[name] for name in wanting if name in before and name in self.low}
        allocation = ChargerAllocation()
        self.last = allocation
        wanting.sort(key=lambda name: (name not in self.low, name not in before))
        for name in wanting:
            state = snapshot.robots[name].state
            free = [place for place in site.chargers if place not in held.values()]
            nearest = min(free, key=lambda place: site.travel(state.location, place), default=None)
            preferred = before[name] if before.get(name) in free else nearest
            charger = held.get(name) or preferred
            if charger and not any(action.robot == name and action.is_step for action in plan.actions):
                held[name] = charger
                allocation.top_ups[name] = TopUp(charger, 0, is_free=not _has_another(snapshot, charger, name))
                allocation.wanted[charger].add(name)
        return allocation


def _charges(snapshot: FleetSnapshot) -> dict[str, float]:
    return {name: robot.state.charge or 0 for name, robot in snapshot.robots.items()}


def _has_another(snapshot: FleetSnapshot, charger: str, robot: str) -> bool:
    batteries = (other.battery for name, other in snapshot.robots.items() if name != robot)
    return any(battery and battery.plugged_in and battery.charger == charger for battery in batteries)


def fleet_scenario() -> Scenario:
    """Three robots, which share two chargers."""
    site = load_scenario(OFFICE).site.model_dump(by_alias=True, exclude_defaults=True)
    for dock in ("dock_1", "dock_2"):
        site["locations"][dock]["charger"] = CHARGER
    robots = [
        {
            "name": f"robot{n}",
            "start": "kitchen",
            "machines": list(MACHINES),
            "slots": {"microwave": 1, "coffee_maker": 2},
            "battery": BATTERY | {"machines": MACHINES},
        }
        for n in range(3)
    ]
    return Scenario.model_validate({"site": site, "robots": robots, "products": PRODUCTS})


def orders(days: int, seed: int) -> list[Arrival]:
    """Poisson orders by `DEMAND` for so many `days`. Time 0 is the `FIRST_HOUR` of the first day."""
    rng = random.Random(seed)
    arrivals: list[Arrival] = []
    for day in range(days):
        for product, first, last, rate in DEMAND:
            hour = first + rng.expovariate(rate)
            while hour < last:
                order = Order(id=f"{product}-{len(arrivals)}", product=product, deliver_to=rng.choice(ROOMS))
                arrivals.append(Arrival((day * 24 + hour - FIRST_HOUR) * 3600, order))
                hour += rng.expovariate(rate)
    return arrivals


def run(name: str, charging: Charging, days: int, seed: int) -> Figures:
    """Simulate so many `days` with the chargers shared out by `charging`, and print a line under `name`."""

    def prepare(fleet: SimulatedFleet) -> None:
        fleet.set_charging(charging)
        for host in fleet.robots.values():
            assert host.battery
            host.battery.drain = REAL_DRAIN

    figures = figures_of(simulate(fleet_scenario(), orders(days, seed), seed=seed, prepare=prepare))
    assert figures.wait
    counts = f"{figures.delivered} of {figures.orders} delivered, {figures.stale} stale"
    print(f"{name:<22} mean wait {figures.wait.mean:5.0f} s, lowest charge {lowest(figures):.1%}, {counts}", flush=True)
    return figures


def lowest(figures: Figures) -> float:
    """The least share of its capacity that any battery held."""
    return min(use.lowest for use in figures.batteries.values())


def main() -> int:
    """Run the benchmark and print its figures. Return the exit status, which is 1 for a missed target."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=7)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--thresholds", type=float, nargs="*", default=[0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95])
    parser.add_argument("--with-top-ups", type=float, nargs="*", default=[0.3], help="thresholds of the other rival")
    options = parser.parse_args()
    planned = run("planned", Charging(), options.days, options.seed)
    rivals = [run(f"below {n:.0%}", Threshold(level=n), options.days, options.seed) for n in options.thresholds]
    for level in options.with_top_ups:
        run(f"below {level:.0%}, and if idle", Threshold(top_up=True, level=level), options.days, options.seed)
    missed = lowest(planned) < RESERVE or bool(planned.undelivered)
    if waits := [rival.wait.mean for rival in rivals if rival.wait]:
        assert planned.wait
        gain = 1 - planned.wait.mean / min(waits)
        print(f"The mean wait is {gain:.0%} under that of the best threshold (target {TARGET:.0%}).")
        missed |= gain < TARGET
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
