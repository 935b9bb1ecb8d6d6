"""A simulated week with lunch peaks, in which batteries drain 20% faster than stated.

It compares planned charging with "charge to full when below a threshold", on the bundled office's floor.
"""

import argparse
import dataclasses
import random
import sys
from dataclasses import dataclass, field

from mws_bringup.nodes import OFFICE
from mws_core import Order, Plan, Scenario, load_scenario
from mws_core.eligibility import Candidates
from mws_planner.fleet.chargers import FULL, Charging, TopUp, Turns
from mws_planner.fleet.situation import Situation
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
    """A robot under `level` takes no new job, finishes its own, and charges to full. Plans know no battery."""

    level: float = 0.3
    low: set[str] = field(default_factory=set)

    def adjust(self, situation: Situation) -> Situation:
        for name, member in situation.members.items():
            charge = member.state.charge or 0
            if charge < self.level:
                self.low.add(name)
            elif charge >= FULL:
                self.low.discard(name)
        problem = situation.problem
        states = dict(problem.states)
        for name in self.low & states.keys():
            refused = {job.id: "waits for a charge" for job in problem.jobs if job.id not in states[name].on_board}
            states[name] = dataclasses.replace(states[name], refused=refused)
        robots = tuple(robot.model_copy(update={"battery": None}) for robot in problem.robots)
        candidates = Candidates(problem.site, robots, states)
        jobs = tuple(job for job in problem.jobs if candidates.for_job(job).robots)
        problem = dataclasses.replace(problem, robots=robots, jobs=jobs, states=states)
        return dataclasses.replace(situation, problem=problem, jobs={job.id: situation.jobs[job.id] for job in jobs})

    def turns(self, situation: Situation, plan: Plan, notice: float) -> Turns:
        """Each takes the nearest free charger, the emptiest robot first, and keeps it until it is full."""
        site = situation.problem.site
        members = situation.members
        held = {name: top_up.charger for name, top_up in self.last.top_ups.items() if name in self.low}
        turns = self.last = Turns()
        for name in sorted(self.low, key=lambda name: (members[name].state.charge or 0, name)):
            state = members[name].state
            free = [place for place in site.chargers if place not in held.values()]
            charger = held.get(name) or min(free, key=lambda place: site.travel(state.location, place), default=None)
            if charger and not any(action.robot == name and action.is_step for action in plan.actions):
                held[name] = charger
                turns.top_ups[name] = TopUp(charger, 0, is_free=True)
                turns.wanted[charger].add(name)
        return turns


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
    def prepare(fleet: SimulatedFleet) -> None:
        fleet.set_charging(charging)
        for host in fleet.robots.values():
            assert host.battery
            host.battery.drain = REAL_DRAIN

    figures = figures_of(simulate(fleet_scenario(), orders(days, seed), seed=seed, prepare=prepare))
    assert figures.wait
    counts = f"{figures.delivered} of {figures.orders} delivered, {figures.stale} stale"
    print(f"{name:<14} mean wait {figures.wait.mean:5.0f} s, lowest charge {lowest(figures):.1%}, {counts}", flush=True)
    return figures


def lowest(figures: Figures) -> float:
    return min(use.lowest for use in figures.batteries.values())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=7)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--thresholds", type=float, nargs="*", default=[0.2, 0.35, 0.5, 0.65, 0.8, 0.9])
    options = parser.parse_args()
    planned = run("planned", Charging(), options.days, options.seed)
    rivals = [run(f"below {n:.0%}", Threshold(level=n), options.days, options.seed) for n in options.thresholds]
    missed = lowest(planned) < RESERVE or bool(planned.undelivered)
    if waits := [rival.wait.mean for rival in rivals if rival.wait]:
        assert planned.wait
        gain = 1 - planned.wait.mean / min(waits)
        print(f"The mean wait is {gain:.0%} under that of the best threshold (target {TARGET:.0%}).")
        missed |= gain < TARGET
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
