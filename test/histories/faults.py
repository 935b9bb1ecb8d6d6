"""What goes wrong in a history. To add a fault, write a function of the history and mark it with `@fault`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from histories.efforts import is_transfer
from histories.worlds import (
    any_scenario,
    has_batteries,
    has_no_traffic,
    has_refuges,
    has_stations,
    has_stock,
    has_traffic,
)
from mws_core import Site
from mws_queue.controls import Controls
from mws_sim import Faults

LONG_ABSENCE = 100
"""The most seconds for which a customer keeps a robot waiting."""


class Fault(NamedTuple):
    strike: Callable
    applies_to: Callable
    weight: float
    excuses: bool


FAULTS = []


def fault(applies_to=any_scenario, weight=1, excuses=True):
    """Add a fault to the storms of each scenario that it `applies_to`. It is drawn in proportion to its `weight`.

    One that can hold no robot up `excuses` no broken promise.
    """

    def register(strike):
        FAULTS.append(Fault(strike, applies_to, weight, excuses))
        return strike

    return register


def schedule(history):
    """Make the network and the disks unreliable, and have some faults strike at random times of the storm."""
    rng = history.rng
    profile = history.profile
    history.world.faults = Faults(**{name: rng.choice(values) for name, values in profile.unreliability.items()})
    if replace(history.world.faults, repeat=0, longest_delay=0) != Faults():
        history.disturbance.begin()
    possible = [fault for fault in FAULTS if fault.applies_to(history.scenario)]
    for chosen in rng.choices(possible, [fault.weight for fault in possible], k=rng.randint(0, profile.most_faults)):
        history.seen[chosen.strike.__name__] += 1
        history.world.after(rng.uniform(0, profile.storm), partial(_strike, chosen, history))


def _strike(chosen, history):
    if chosen.excuses:
        history.disturbance.begin()
    chosen.strike(history)


def delay_the_robots(history):
    """For the whole history, lanes and hand-overs may take longer than stated, as with `mws simulate --delay 0.3`."""
    rng = history.rng
    slowness = rng.choice([0, 0.3])

    def slowed(stated):
        return stated * (1 + slowness * rng.expovariate(1))

    history.fleet.real_lane_time = lambda _source, _target, stated: slowed(stated)
    history.fleet.real_duration = lambda task: task.duration if task.kind == "process" else slowed(task.duration)


def vary_the_world(history):
    """For the whole history, lanes and steps take other times than stated, people are absent, and batteries leak."""
    rng = history.rng
    slowness = rng.choice([0, 0.3, 1])
    are_steps_erratic = rng.random() < 0.5
    short_absences = rng.choice([0, 0, 0, 0.2])

    def slowed(stated):
        return stated * (1 + slowness * rng.expovariate(1))

    def real_duration(task):
        return task.duration * rng.choice([1, 1, 0.5, 2]) if are_steps_erratic else slowed(task.duration)

    def absence(task):
        if task.kind == "process":
            return 0
        if rng.random() < 0.01:
            return LONG_ABSENCE
        return rng.uniform(5, 90) if rng.random() < short_absences else 0

    history.fleet.real_lane_time = lambda _source, _target, stated: slowed(stated)
    history.fleet.real_duration = real_duration
    history.fleet.absence = absence
    for host in history.robots:
        if host.battery:
            host.battery.drain = rng.choice([1, 1.2])


@fault(excuses=False)
def cancel(history):
    history.people.cancel(history.rng.choice(sorted(history.jobs)))


@fault(weight=0.5, excuses=False)
def cancel_on_board(history):
    for effort in history.fleet.efforts[-1:]:
        history.people.cancel(effort.task.job)


@fault(weight=1.5)
def crash(history):
    """Every node at once, or one."""
    rng = history.rng
    fleet = history.fleet
    choices = [fleet.hosts, [history.any_robot()], [rng.choice(fleet.hosts)], [fleet.traffic or fleet.queue]]
    for host in rng.choice(choices):
        host.crash(rng.uniform(1, 40))


@fault()
def lose_link(history):
    host = history.any_robot()
    host.linked = False
    history.world.after(history.rng.uniform(1, 50), lambda: setattr(host, "linked", True))


@fault()
def obstruct(history):
    history.any_robot().base.obstructed = True


@fault()
def carry_off(history):
    history.people.carry(history.any_robot())


@fault()
def take_back(history):
    """The jobs of the robot that last began a step: at once, or when the queue has had time to hear of its pause."""
    rng = history.rng
    efforts = history.fleet.efforts
    name = efforts[-1].robot if efforts else history.any_robot().robot.name
    if rng.random() < 0.7:  # or else it is refused, unless the robot happens to be lost or stuck
        history.people.set_controls(lambda controls: controls.set_paused(name, True))
    history.world.after(rng.choice([0, 1, 1]), lambda: history.people.take_back(name, fail=rng.random() < 0.2))


@fault()
def pause(history):
    """Or resume."""
    name = history.any_robot().robot.name
    paused = history.rng.random() < 0.8
    history.people.set_controls(lambda controls: controls.set_paused(name, paused))


@fault(weight=0.5)
def stop(history):
    """Or lift the stop."""
    stopped = history.rng.random() < 0.7
    history.people.set_controls(lambda controls: controls.set_stopped(stopped))


@fault(weight=2)
def close_lane(history):
    """Or open it."""
    lane = history.rng.choice(history.scenario.site.lanes)
    closed = history.rng.random() < 0.8
    history.people.set_controls(lambda controls: controls.set_lane(lane.source, lane.target, closed))


@fault(excuses=False)
def help_in_the_storm(history):
    history.people.help_robots()


@fault(has_no_traffic)
def edit_site(history):
    """A robot restarts with a copy of the site that lacks a dead end.

    Not under traffic control, where a simulated robot drives on the traffic node's own map.
    """
    host = history.any_robot()
    host.crash()
    site = history.scenario.site
    needed = host.robot.start, host.robot.parking, host.robot.end, host.base.poll().place
    ends = [end for lane in site.lanes for end in (lane.source, lane.target)]
    spare = [place for place in site.locations if ends.count(place) == 1 and place not in needed]
    if spare:
        gone = history.rng.choice(spare)
        locations = {name: at for name, at in site.locations.items() if name != gone}
        lanes = [lane for lane in site.lanes if gone not in (lane.source, lane.target)]
        host.site = Site(locations=locations, lanes=lanes)


@fault(has_traffic, weight=0.5)
def die_and_be_removed(history):
    host = history.any_robot()
    silence = history.profile.pace.silence
    host.crash(silence + history.rng.uniform(5, 30))

    def remove_if_still_down():
        if not host.logic:
            history.people.remove(host)

    history.world.after(silence + 2, remove_if_still_down)


@fault(has_batteries, weight=1.5)
def silence_battery(history):
    battery = history.rng.choice([host.battery for host in history.robots if host.battery])
    battery.silent = True
    history.world.after(history.rng.uniform(10, 200), lambda: setattr(battery, "silent", False))


@fault(has_batteries, weight=1.5)
def kill_charger(history):
    dead = history.fleet.chargers.dead
    place = history.rng.choice(sorted(history.scenario.site.chargers))
    dead.add(place)
    history.world.after(history.rng.uniform(60, 200), lambda: dead.discard(place))


@fault(has_batteries, weight=1.5)
def spoil_docking(history):
    base = history.any_robot().base

    def fail_once():
        base._state = "failed"
        base.dock = lambda: None

    base.dock = fail_once


@fault(has_refuges, weight=8)
def alarm(history):
    """One source says that there is an alarm, or that there is none."""
    source = history.rng.choice(["operator", "rmf", "pin"])
    is_on = history.rng.random() < 0.8
    history.people.set_controls(lambda controls: controls.alarm.hear(source, is_on))


@fault(has_refuges, weight=2)
def close_passage(history):
    """A door or a lift, if the site has one."""
    site = history.scenario.site
    passages = [("door", name) for name in site.door_names] + [("lift", name) for name in site.lift_names]
    for kind, name in history.rng.sample(passages, min(1, len(passages))):
        history.people.set_controls(partial(Controls.set_passage, kind=kind, name=name, closed=True))


@fault(has_refuges, weight=2)
def recall_lifts(history):
    """For a while, each lift is in fire mode and stands open on the ground floor."""
    wirings = history.fleet.traffic.wirings if history.fleet.traffic else ()
    for lift in (wiring for wiring in wirings if wiring.kind == "lift"):
        lift.driver.faults[lift.name] = "is in fire mode"
        lift.driver.recalled_to[lift.name] = "ground"
        history.world.after(history.rng.uniform(10, 60), lift.driver.faults.clear)


@fault(has_stock, weight=3)
def count_stock(history):
    """A person takes from a robot's stock, or adds to it, and corrects the count."""
    host = history.any_robot()
    for stock, full in host.robot.stock.items():
        history.people.count_stock(host, stock, history.rng.randint(0, int(full)))


def _as_soon_as(history, find, act):
    """Look twice a second for the rest of the storm, and `act` on the first thing that `find` gives."""
    if history.world.now >= history.profile.storm:
        return
    if found := find():
        act(history.rng.choice(found))
    else:
        history.world.after(0.5, partial(_as_soon_as, history, find, act))


def _lying_jobs(history):
    queue = history.fleet.queue.logic
    return [job_id for job_id, status in queue.store.open.items() if status.station] if queue else []


@fault(has_stations, weight=3)
def kill_in_a_transfer(history):
    """The robot, the station, the queue, or all three."""
    fleet = history.fleet

    def kill(effort):
        history.seen["killed in a transfer"] += 1
        stations = [host for host in history.stations if host.place() == effort.place]
        robot = fleet.robots[effort.robot]
        for host in history.rng.choice([[robot], stations, [fleet.queue], [robot, *stations, fleet.queue]]):
            host.crash(history.rng.uniform(1, 20))

    _as_soon_as(history, lambda: [each for each in fleet.efforts if each.end is None and is_transfer(each)], kill)


@fault(has_stations, weight=2, excuses=False)
def cancel_at_a_station(history):
    _as_soon_as(history, partial(_lying_jobs, history), history.people.cancel)


@fault(has_stations, weight=2)
def kill_station(history):
    """For so long that it counts as lost. An operator may take its jobs back."""
    rng = history.rng
    host = rng.choice(history.stations)
    silence = history.profile.pace.silence
    host.crash(silence + rng.uniform(5, 60))
    if rng.random() < 0.3:
        history.world.after(silence + 2, lambda: history.people.take_back(host.name, fail=rng.random() < 0.2))


@fault(has_stations)
def cut_off_or_pause_station(history):
    host = history.rng.choice(history.stations)
    if history.rng.random() < 0.5:
        history.people.set_controls(lambda controls: controls.set_paused(host.name, True))
        return
    host.linked = False
    history.world.after(history.rng.uniform(1, 50), lambda: setattr(host, "linked", True))


@fault(has_stations, weight=2)
def lose_the_collector(history):
    """The robot that is planned to collect a job which lies at a station."""

    def collectors():
        lying = _lying_jobs(history)
        return [
            action.robot for action in history.fleet.plan.actions if action.type == "collect" and action.job in lying
        ]

    down_for = history.profile.pace.silence + history.rng.uniform(20, 100)
    _as_soon_as(history, collectors, lambda name: history.fleet.robots[name].crash(down_for))


@fault(has_stations)
def lose_the_planner(history):
    """For longer than a workstation waits for a job, so that each is left with whatever plan it had."""
    history.fleet.planner.crash(history.rng.uniform(70, 120))
