"""Who charges when: a discrete-event simulation of the queues, first come, first served.

A charger has one robot at a time, and the plugging in or out that is due first is always handled next.

Each robot stays until the next one is there. But it stays at least until it can reach its next charger visit, and at
most until it is full or needs no more. A visit's **greed** narrows that range: at 1 the robot takes all that it can,
and at -1 only what it must or what costs no time.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.specialists.charger_queue.tables import ChargerQueues
from mws_planner.search.tables.model import NONE, Model, Record, signed

VISIT_FEE = 0.5
"""In seconds. It keeps out charger visits that gain nothing."""


@kernel
def simulate_queues(model: Model, queues: ChargerQueues) -> float:
    """Set the times of every charger visit, the makespan and the joules that are lacking. Returns the price."""
    queues.terms[0].lacking = 0.0
    for c in range(len(queues.chargers)):
        charger = queues.chargers[c]
        charger.free = 0.0
        charger.due = charger.next_arrival = math.inf
        charger.holder = NONE
    for robot in range(len(queues.robots)):
        robot_state = queues.robots[robot]
        robot_state.arrival = 0.0
        robot_state.balance = model.batteries[robot].present
        robot_state.leg = 0
        _set_off(model, queues, signed(robot), 0.0)
    while True:
        first = signed(NONE)
        due = math.inf
        for c in range(len(queues.chargers)):
            first = c if queues.chargers[c].due < due else first
            due = min(due, queues.chargers[c].due)
        if first == NONE:
            return _price(model, queues)
        if queues.chargers[first].holder == NONE:
            _plug_in(model, queues, first)
        else:
            _unplug(model, queues, first)


@inlined
def _set_off(model: Model, queues: ChargerQueues, robot: int, time: float) -> None:
    """Let the robot begin its next leg at `time`, and join the queue at the end of it."""
    robot_state = queues.robots[robot]
    leg = queues.legs[robot, robot_state.leg]
    robot_state.arrival = max(time + leg.after_unplug, robot_state.arrival + leg.after_arrival, leg.earliest)
    robot_state.balance -= leg.joules
    robot_state.heading = leg.charger
    if leg.charger == NONE:
        queues.terms[0].lacking += max(0.0, model.batteries[robot].idle * robot_state.arrival - robot_state.balance)
        return
    charger = queues.chargers[leg.charger]
    if robot_state.arrival < charger.next_arrival:
        charger.next_arrival = robot_state.arrival
        charger.next_robot = robot
        _set_due(charger)


@inlined
def _set_due(charger: Record) -> None:
    if charger.holder == NONE:
        charger.due = max(charger.free, charger.next_arrival)
    else:
        charger.due = min(max(charger.soonest, charger.next_arrival), charger.latest)


@inlined
def _plug_in(model: Model, queues: ChargerQueues, c: int) -> None:
    charger = queues.chargers[c]
    robot = charger.next_robot
    charger.holder = robot
    robot_state = queues.robots[robot]
    queues.legs[robot, robot_state.leg].plug_in = charger.due
    robot_state.heading = NONE
    shortest, longest = _range_of_stay(model, queues, robot, c)
    charger.soonest = charger.due + shortest
    charger.latest = charger.due + longest
    charger.next_arrival = math.inf
    for other in range(len(queues.robots)):
        arrival = queues.robots[other].arrival if queues.robots[other].heading == c else math.inf
        charger.next_robot = other if arrival < charger.next_arrival else charger.next_robot
        charger.next_arrival = min(arrival, charger.next_arrival)
    _set_due(charger)


@inlined
def _range_of_stay(model: Model, queues: ChargerQueues, robot: int, c: int) -> tuple[float, float]:
    """The least and the most seconds that the robot stays, as it plugs in at charger `c`."""
    terms = queues.terms[0]
    battery = model.batteries[robot]
    robot_state = queues.robots[robot]
    greed = queues.legs[robot, robot_state.leg].greed
    onward = queues.legs[robot, robot_state.leg + 1]
    now = queues.chargers[c].due
    watts = model.chargers[c].watts
    per_joule = 1 / (watts - battery.idle)
    level = robot_state.balance - battery.idle * now
    free = max(robot_state.arrival + onward.after_arrival, onward.earliest) - onward.after_unplug - now
    needed = onward.joules + battery.idle * onward.after_unplug - level
    # A robot that leaves before its `free` seconds are over spends the rest of them waiting.
    least = max(needed * per_joule, (needed + battery.idle * free) / watts)
    until_full = (battery.full - level) * per_joule
    terms.lacking += max(0.0, -level) + max(0.0, least - until_full) * watts
    if onward.charger != NONE:
        least = max(least, min(until_full, least + battery.idle * terms.patience * per_joule))
    least = max(0.0, least)
    spare = max(0.0, min(until_full, (onward.rest - level) * per_joule) - least)
    shortest = least + max(0.0, greed) * spare
    longest = max(least + spare + min(0.0, greed) * spare, min(free, least + spare))
    return shortest, longest


@inlined
def _unplug(model: Model, queues: ChargerQueues, c: int) -> None:
    charger = queues.chargers[c]
    robot = charger.holder
    robot_state = queues.robots[robot]
    leg = queues.legs[robot, robot_state.leg]
    leg.unplug = charger.free = charger.due
    robot_state.balance += model.chargers[c].watts * (leg.unplug - leg.plug_in)
    robot_state.leg += 1
    charger.holder = NONE
    _set_due(charger)
    _set_off(model, queues, robot, leg.unplug)


@inlined
def _price(model: Model, queues: ChargerQueues) -> float:
    """A soft maximum of the robots' ends, and how long the chargers are in use, which a move changes more smoothly."""
    terms = queues.terms[0]
    terms.makespan = 0.0
    visits = 0
    for robot in range(len(queues.robots)):
        terms.makespan = max(terms.makespan, queues.robots[robot].arrival)
        visits += queues.robots[robot].leg
    crowd = 0.0
    for robot in range(len(queues.robots)):
        crowd += math.exp((queues.robots[robot].arrival - terms.makespan) / terms.softness)
    offered = 0.0
    for c in range(len(queues.chargers)):
        offered += model.chargers[c].watts * queues.chargers[c].free
    price = terms.makespan + terms.softness * math.log(crowd) + terms.usage * offered
    return float(price + terms.shortfall * terms.lacking + VISIT_FEE * visits)
