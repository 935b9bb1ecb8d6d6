"""A robot's copy of the fleet's controls: the stop, the alarm, its own pause, and the closed lanes."""

from collections.abc import Collection

from mws_core import Site
from mws_core.protocol import FleetControls
from mws_core.rules.traps import with_traps
from mws_core.runtime.clock import Pace
from mws_executor.jobs.item_ages import ItemAges
from mws_executor.journal import Journal
from mws_executor.link.announcer import Announcer


class Controls:
    """Keeps the latest controls in the journal, so that a stopped robot is still stopped after a restart.

    Args:
        site: The site with every lane that the robot may take, open or closed.
        journal: Its memory has `stopped`, `alarm`, `paused` and `closed_lanes`.
        item_ages: Is told the fleet clock, which comes with the controls.
        announcer: Warns if the server has another time scale.
        pace: The robot's own time scale.
        fleet_site: The site on which the whole fleet judges which lanes are traps, if that has more lanes than `site`.

    Attributes:
        open_site: `site` without its closed lanes and their traps. It stays the same object until those change.
    """

    def __init__(
        self,
        *,
        site: Site,
        journal: Journal,
        item_ages: ItemAges,
        announcer: Announcer,
        pace: Pace,
        fleet_site: Site | None = None,
    ) -> None:
        self._whole_site = site
        self._fleet_site = fleet_site or site
        self._journal = journal
        self._item_ages = item_ages
        self._announcer = announcer
        self._pace = pace
        self._latest = FleetControls()
        self.open_site = self._without(journal.memory.closed_lanes)

    def apply(self, controls: FleetControls) -> None:
        """Take the queue's `controls`, unless newer ones have come first."""
        if controls.older_than(self._latest):
            return
        memory = self._journal.memory
        if controls.session != self._latest.session and controls.time_scale != self._pace.time_scale:
            scales = f"a time scale of {self._pace.time_scale:g}, and the server {controls.time_scale:g}"
            self._announcer.warn(f"{memory.robot} has {scales}, so its arrival times will be wrong")
        self._latest = controls
        if controls.clock_running:
            self._item_ages.hear_fleet_clock(controls.now)
        paused = memory.robot in controls.paused
        closed = controls.closed_pairs
        known = memory.stopped, memory.alarm, memory.paused, memory.closed_lanes
        if (controls.stopped, controls.alarm, paused, closed) == known:
            return
        if closed != memory.closed_lanes:
            self.open_site = self._without(closed)
        memory.stopped = controls.stopped
        memory.alarm = controls.alarm
        memory.paused = paused
        memory.closed_lanes = closed
        self._journal.save()

    def _without(self, closed: Collection[tuple[str, str]]) -> Site:
        return self._whole_site.without_lanes(with_traps(closed, self._fleet_site))
