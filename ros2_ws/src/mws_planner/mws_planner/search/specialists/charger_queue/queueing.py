"""Who charges when. Robots plug in as they come, and each stays until the next one is there.

But it stays at least until it can reach its next call, and at most until it is full or needs no more. A call's
**greed** narrows that range: at 1 the robot takes all that it can, and at -1 only what it must or what costs no time.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.specialists.charger_queue.tables import Rota
from mws_planner.search.tables.model import NONE, Model, Record, signed

CALL_FEE = 0.5
"""In seconds. It keeps out calls that gain nothing."""


@kernel
def take_turns(model: Model, rota: Rota) -> float:
    """Set the times of every call, the makespan and the joules that are lacking. Returns the price."""
    rota.terms[0].lacking = 0.0
    for c in range(len(rota.sockets)):
        socket = rota.sockets[c]
        socket.free = 0.0
        socket.due = socket.next_arrival = math.inf
        socket.holder = NONE
    for robot in range(len(rota.runners)):
        runner = rota.runners[robot]
        runner.arrival = 0.0
        runner.balance = model.batteries[robot].present
        runner.leg = 0
        _set_off(model, rota, signed(robot), 0.0)
    while True:
        first = signed(NONE)
        due = math.inf
        for c in range(len(rota.sockets)):
            first = c if rota.sockets[c].due < due else first
            due = min(due, rota.sockets[c].due)
        if first == NONE:
            return _price(model, rota)
        if rota.sockets[first].holder == NONE:
            _plug_in(model, rota, first)
        else:
            _unplug(model, rota, first)


@inlined
def _set_off(model: Model, rota: Rota, robot: int, time: float) -> None:
    runner = rota.runners[robot]
    leg = rota.legs[robot, runner.leg]
    runner.arrival = max(time + leg.after_unplug, runner.arrival + leg.after_arrival, leg.earliest)
    runner.balance -= leg.joules
    runner.heading = leg.charger
    if leg.charger == NONE:
        rota.terms[0].lacking += max(0.0, model.batteries[robot].idle * runner.arrival - runner.balance)
        return
    socket = rota.sockets[leg.charger]
    if runner.arrival < socket.next_arrival:
        socket.next_arrival = runner.arrival
        socket.next_robot = robot
        _set_due(socket)


@inlined
def _set_due(socket: Record) -> None:
    if socket.holder == NONE:
        socket.due = max(socket.free, socket.next_arrival)
    else:
        socket.due = min(max(socket.soonest, socket.next_arrival), socket.latest)


@inlined
def _plug_in(model: Model, rota: Rota, c: int) -> None:
    socket = rota.sockets[c]
    robot = socket.holder = socket.next_robot
    runner = rota.runners[robot]
    rota.legs[robot, runner.leg].plug_in = socket.due
    runner.heading = NONE
    shortest, longest = _range_of_stay(model, rota, robot, c)
    socket.soonest = socket.due + shortest
    socket.latest = socket.due + longest
    socket.next_arrival = math.inf
    for other in range(len(rota.runners)):
        arrival = rota.runners[other].arrival if rota.runners[other].heading == c else math.inf
        socket.next_robot = other if arrival < socket.next_arrival else socket.next_robot
        socket.next_arrival = min(arrival, socket.next_arrival)
    _set_due(socket)


@inlined
def _range_of_stay(model: Model, rota: Rota, robot: int, c: int) -> tuple[float, float]:
    terms = rota.terms[0]
    battery = model.batteries[robot]
    runner = rota.runners[robot]
    greed = rota.legs[robot, runner.leg].greed
    onward = rota.legs[robot, runner.leg + 1]
    now = rota.sockets[c].due
    watts = model.chargers[c].watts
    per_joule = 1 / (watts - battery.idle)
    level = runner.balance - battery.idle * now
    free = max(runner.arrival + onward.after_arrival, onward.earliest) - onward.after_unplug - now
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
    return shortest, max(least + spare + min(0.0, greed) * spare, min(free, least + spare))


@inlined
def _unplug(model: Model, rota: Rota, c: int) -> None:
    socket = rota.sockets[c]
    robot = socket.holder
    runner = rota.runners[robot]
    leg = rota.legs[robot, runner.leg]
    leg.unplug = socket.free = socket.due
    runner.balance += model.chargers[c].watts * (leg.unplug - leg.plug_in)
    runner.leg += 1
    socket.holder = NONE
    _set_due(socket)
    _set_off(model, rota, robot, leg.unplug)


@inlined
def _price(model: Model, rota: Rota) -> float:
    """A soft maximum of the robots' ends, and how long the chargers are in use, which a move changes more smoothly."""
    terms = rota.terms[0]
    terms.makespan = 0.0
    calls = 0
    for robot in range(len(rota.runners)):
        terms.makespan = max(terms.makespan, rota.runners[robot].arrival)
        calls += rota.runners[robot].leg
    crowd = 0.0
    for robot in range(len(rota.runners)):
        crowd += math.exp((rota.runners[robot].arrival - terms.makespan) / terms.softness)
    offered = 0.0
    for c in range(len(rota.sockets)):
        offered += model.chargers[c].watts * rota.sockets[c].free
    price = terms.makespan + terms.softness * math.log(crowd) + terms.usage * offered
    return float(price + terms.shortfall * terms.lacking + CALL_FEE * calls)
