"""How much longer a colleague waits behind one customer's 200 coffees, in the bundled office on a simulated clock."""

import argparse
import statistics

from mws_bringup.nodes import OFFICE
from mws_core import Order, Scenario, load_scenario
from mws_core.protocol import Submission
from mws_core.runtime.clock import Pace
from mws_sim import SimulatedFleet

FLOODS = {
    "none": None,
    "200 coffees": Order(product="coffee", deliver_to="studio", quantity=200),
    "200 coffees, booked": Order(product="coffee", deliver_to="studio", quantity=200, deliver_in=120),
}
COLLEAGUES = (("coffee", "lounge", 150), ("coffee", "office_1", 200), ("hot_lunch", "lab", 250))
"""What each orders, to where, and how many seconds after the flood."""
LOW_CHARGE = 0.2


def with_charge(scenario: Scenario, charge: float) -> Scenario:
    """`scenario` with every battery starting at the share `charge`, from 0 to 1."""
    robots = [
        robot.model_copy(update={"battery": robot.battery and robot.battery.model_copy(update={"charge": charge})})
        for robot in scenario.robots
    ]
    return scenario.model_copy(update={"robots": tuple(robots)})


def wait_behind(scenario: Scenario, flood: Order | None, order: Order, after: float, owner: str) -> float:
    """The simulated seconds that `owner` waits for `order`, placed so many seconds `after` another's `flood`."""
    fleet = SimulatedFleet(scenario, pace=Pace(time_scale=4))
    fleet.world.run(10)
    if flood:
        fleet.queue.call(lambda service: service.submit([Submission(flood, "thirsty")]))
    fleet.world.run(after)
    start = fleet.world.now
    [job_id] = fleet.queue.call(lambda service: service.submit([Submission(order, owner)]))
    fleet.world.run(20_000, lambda: fleet.job(job_id).state == "delivered")
    return fleet.world.now - start


def main() -> None:
    """Run the benchmark that the command line asks for, and print its figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--low", action="store_true", help=f"start with batteries at {100 * LOW_CHARGE:.0f} percent")
    scenario = load_scenario(OFFICE).model_copy(update={"jobs": ()})
    if parser.parse_args().low:
        scenario = with_charge(scenario, LOW_CHARGE)
    for name, flood in FLOODS.items():
        waits = [
            wait_behind(scenario, flood, Order(product=product, deliver_to=place), after, "colleague")
            for product, place, after in COLLEAGUES
        ]
        print(
            f"{name}: {', '.join(f'{wait:.0f} s' for wait in waits)}; mean {statistics.fmean(waits):.0f} s", flush=True
        )


if __name__ == "__main__":
    main()
