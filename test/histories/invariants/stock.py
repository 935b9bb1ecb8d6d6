"""No step takes from a stock that is empty, and no robot counts more than it has."""

import itertools
import math

from histories.efforts import is_transfer, step_of
from histories.invariants.invariant import Invariant
from histories.worlds import has_stock

ROUNDING = 0.01
"""Seconds, or metres."""


class StockIsNeverOverdrawn(Invariant):
    """A robot counts as filled whenever its track shows it long enough at a place with `refills`."""

    applies_to = staticmethod(has_stock)

    def on_step(self, host, effort):
        if host in self.history.stations:
            return  # a station's stock is endless
        for stock in self._uses(effort):
            self.history.seen["used stock"] += 1
            assert self._most_left(host, stock) >= 0, f"{effort.robot} starts {effort.task.job} with no {stock}"

    def always(self):
        for host in self.history.robots:
            for stock, counted in host.logic.steps.stock.left.items() if host.logic else ():
                assert counted <= self._most_left(host, stock), f"{host.robot.name} counts {stock} that it has used"

    def _uses(self, effort):
        return {} if is_transfer(effort) else self.history.jobs[effort.task.job].steps[step_of(effort)].uses

    def _most_left(self, host, stock):
        name = host.robot.name
        filled = self._last_filled(host, stock), host.robot.stock[stock]
        since, left = max([filled, *self.people.counted[name, stock]])
        later = (effort for effort in self.fleet.efforts if effort.robot == name and effort.start > since)
        return left - sum(self._uses(effort).get(stock, 0) for effort in later)

    def _last_filled(self, host, stock):
        site = self.history.scenario.site
        track = [*host.track, host.track[-1]._replace(time=self.fleet.world.now)]
        last = -math.inf
        for (x, y, level), points in itertools.groupby(track, lambda point: (point.x, point.y, point.level)):
            times = [point.time for point in points]
            for place, seconds in site.refills[stock].items():
                at = site.locations[place]
                is_there = at.level == level and math.hypot(at.x - x, at.y - y) < ROUNDING
                if is_there and times[-1] - times[0] >= seconds - ROUNDING:
                    last = times[-1]
        return last
