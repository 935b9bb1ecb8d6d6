"""How far off the first arrival time that an order is promised is, where each lane takes 0.7 to 1.6 times the stated.

The bundled office works at light load for a day of eight hours. The orders of the next four hours are judged.
"""

import argparse
import random
import statistics
import sys

from mws_bringup.nodes import OFFICE
from mws_core import load_scenario
from mws_core.protocol import TemporalPlan
from mws_sim.demand import random_orders
from mws_sim.fleet import SimulatedFleet
from mws_sim.run import simulate

ORDERS_AN_HOUR = 10
LEARNING_HOURS = 8
JUDGED_HOURS = 4
TARGET = 0.1


def errors(seed: int, learns: bool) -> list[float]:
    """How far off each promise was, as a share of the time from the order to its real arrival."""
    scenario = load_scenario(OFFICE)
    rng = random.Random(seed)
    factors = {frozenset((lane.source, lane.target)): rng.uniform(0.7, 1.6) for lane in scenario.site.lanes}
    promised: dict[str, float] = {}

    def real_time(source: str, target: str, stated: float) -> float:
        # Traffic control cuts a lane at points whose names begin with the lane's ends.
        cut = next((point for point in (source, target) if "\t" in point), None)
        return stated * factors[frozenset(cut.split("\t")[:2] if cut else (source, target))]

    def note(plan: TemporalPlan) -> None:
        for forecast in plan.forecasts:
            if not forecast.waiting:
                promised.setdefault(forecast.job, forecast.arrival)

    def prepare(fleet: SimulatedFleet) -> None:
        fleet.real_lane_time = real_time
        fleet.on_plan = note
        if not learns:
            fleet.planner.disk = None
            fleet.planner.start()

    arrivals = random_orders(scenario, ORDERS_AN_HOUR, LEARNING_HOURS + JUDGED_HOURS, seed)
    judged = {arrival.job_id: arrival.time for arrival in arrivals if arrival.time > LEARNING_HOURS * 3600}
    outcome = simulate(scenario, arrivals, seed=seed, prepare=prepare)
    assert not outcome.undelivered, outcome.undelivered
    arrived = {action.job: action.start for action in outcome.plan.actions if action.type == "deliver"}
    return [abs(promised[job] - arrived[job]) / (arrived[job] - ordered) for job, ordered in judged.items()]


def main() -> int:
    """Run the benchmark and print its figures. Return the exit status, which is 1 for a missed target."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds = range(parser.parse_args().seeds)
    medians = {}
    for learns in (True, False):
        found = [error for seed in seeds for error in errors(seed, learns)]
        medians[learns] = statistics.median(found)
        spread = f"median {medians[learns]:.1%}, 90% within {statistics.quantiles(found, n=10)[-1]:.1%}"
        print(f"With {'learnt' if learns else 'stated'} times: {spread}, of {len(found)} orders", flush=True)
    print(f"The target is a median under {TARGET:.0%}.")
    return int(medians[True] >= TARGET)


if __name__ == "__main__":
    sys.exit(main())
