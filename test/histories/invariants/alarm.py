"""In an alarm the machines are off, and each robot gets out of the way or says that it cannot."""

from histories.invariants.invariant import Invariant
from histories.worlds import has_refuges


class NothingWorksInAnAlarm(Invariant):
    """A robot that has heard of the alarm begins no step, and those that it has begun get no further."""

    applies_to = staticmethod(has_refuges)

    def __init__(self, history):
        super().__init__(history)
        self._left = {}
        """By robot, what each of its ovens had left to do when the robots first rested."""

    def on_step(self, host, effort):
        assert not host.logic._memory.alarm, f"{effort.robot} begins {effort.task.job} in an alarm"

    def at_rest_in_an_alarm(self, is_all_open):
        for host in self.history.robots:
            left = [oven._effort and oven.poll().remaining for oven in host.machines.values()]
            before = self._left.setdefault(host.robot.name, left)
            is_off = all(now in (then, None) for now, then in zip(left, before, strict=True))
            assert is_off, f"the oven of {host.robot.name} is on in an alarm"
            self.history.seen["oven off"] += any(left)


class RobotsGetClear(Invariant):
    """A robot rests in a dead end, or says that it is not clear. Once every way is open, each has a dead end.

    None then stays away from a free refuge on its level, and no door or lift is held.
    """

    applies_to = staticmethod(has_refuges)

    def at_rest_in_an_alarm(self, is_all_open):
        site = self.history.scenario.site
        places = {host.robot.name: _place_of(host) for host in self.history.robots}
        for host in self.history.robots:
            name = host.robot.name
            place = places[name]
            is_clear = place in site.locations and len(site.graph[place]) == 1 and not site.locations[place].lift
            assert is_clear or not is_all_open, f"{name} stays in people's way, at {place}: {host.last_status}"
            assert is_clear or host.last_status.not_clear, f"{name} does not say that it is in people's way, at {place}"
            self.history.seen["clear" if is_clear else "not clear"] += 1
        if is_all_open:
            self._check_refuges(places)
            held = self.fleet.traffic.building.in_use() if self.fleet.traffic else ()
            assert not held, f"{held} is held in an alarm"

    def _check_refuges(self, places):
        at = self.history.scenario.site.locations
        taken = set(places.values()) if self.fleet.traffic else set()
        levels = {at[refuge].level for refuge in at.keys() - taken if at[refuge].refuge}
        for name, place in places.items():
            assert at[place].refuge or at[place].level not in levels, f"{name} stays at {place}, with a refuge free"


def _place_of(host):
    base = host.base.poll()
    return None if base.between else base.place
