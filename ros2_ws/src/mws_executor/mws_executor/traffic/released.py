"""Released names that are adapters over `Driver` and `GrantedRoutes`. Nothing in the project imports this."""

from collections.abc import Callable, Sequence

from mws_core import Robot, Site
from mws_core.protocol import Event
from mws_core.protocol.ways import WayGrant
from mws_core.runtime.clock import Clock, Pace
from mws_executor.bases.interface import Base
from mws_executor.driving.driver import Driver
from mws_executor.driving.resting import Goal, Resting
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.steps import StepExecutor
from mws_executor.jobs.workload import Workload
from mws_executor.journal import Journal
from mws_executor.traffic.granted_base import GrantedBase
from mws_executor.traffic.granted_routes import GrantedRoutes, TrafficLink
from mws_executor.traffic.stops import Intentions


class GrantedDriver(Driver):
    """A `Driver` with `GrantedRoutes`. Set `agenda` before `head_for`, and call `settle` after it."""

    def __init__(
        self,
        base: Base,
        robot: Robot,
        link: TrafficLink,
        journal: Journal,
        work: tuple[Workload, StepExecutor],
        clock: Clock,
        pace: Pace,
        emit: Callable[[Event], None],
    ) -> None:
        parking = robot.parking or robot.start
        granted = GrantedBase(base, link.cells, journal)
        self._grants = GrantedRoutes(base=granted, link=link, parking=parking, journal=journal, clock=clock, pace=pace)
        super().__init__(granted, robot, clock, emit, self._grants)
        self._workload, steps = work
        self._intentions = Intentions(workload=self._workload, steps=steps, driver=self, clock=clock)
        self._resting = Resting(robot, parking)
        self._last_goal = Goal(None, is_stop=False)
        self.agenda: Sequence[Entry] = ()

    @property
    def grant(self) -> WayGrant:
        """The last one that applied."""
        return self._grants.grant

    def head_for(self, goal: str | None, site: Site) -> None:
        """Drive to `goal` or, with nowhere else to go, home."""
        stop = self._workload.first_stop(self.agenda)
        self._last_goal = self._resting.goal(
            goal or "", place=self.report.place, side=site.locations, first_stop=stop.place if stop else None, site=site
        )
        super().head_for(self._last_goal.place, site)

    def settle(self, halted: str | None, site: Site, due: float) -> None:  # type: ignore[override]
        """Drive what is granted, and tell traffic control. The next activity is `due` at that moment."""
        intent = self._intentions.intent(
            halted=halted or "", goal=self._last_goal, agenda=self.agenda, site=site, due=due
        )
        super().settle(intent)
        self.agenda = ()
