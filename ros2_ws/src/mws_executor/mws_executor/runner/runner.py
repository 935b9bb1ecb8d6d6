"""Runs one robot's plan: the base and the machines side by side, each activity in order and not before its time."""

from mws_core import Robot, Site
from mws_core.protocol import FleetControls, RobotMode, RobotPlan
from mws_core.protocol.ways import WayGrant
from mws_core.rules.handovers import ANY_STAFF, Person
from mws_core.runtime.clock import Clock, Pace
from mws_executor.jobs.steps import StepExecutor
from mws_executor.jobs.workload import RefusedPlanError
from mws_executor.journal import Journal
from mws_executor.link.uplink import Link
from mws_executor.runner import commands
from mws_executor.runner.parts import Hardware, PartsBuilder
from mws_executor.runner.status import StatusReporter
from mws_executor.runner.tick import Ticker
from mws_executor.traffic.granted_routes import TrafficLink


class Runner:
    """All that one robot decides. Call `tick` after any other method, and again within the time that it returns.

    Args:
        robot: Its settings.
        site: The whole site, with every lane open.
        hardware: The drivers of its devices.
        journal: What it remembers across restarts.
        link: Its connection to the queue and the planner.
        clock: Its own clock, in seconds, which runs at `pace.time_scale`.
        pace: The periods and time-outs of its messages.
        traffic: Its connection to traffic control. With none, it drives the quickest open lanes.

    Attributes:
        steps: The steps of its claimed jobs.
        workload: Its plan, and its claimed and offered jobs.
        power: Its battery; None if it has none.
        restart_is_due: Set it when the runner is to be replaced, as after a reload. Once nothing is on board, the
            robot then begins nothing more, so that it comes to be `is_at_rest`.
    """

    def __init__(
        self,
        robot: Robot,
        site: Site,
        hardware: Hardware,
        journal: Journal,
        link: Link,
        clock: Clock,
        pace: Pace,
        traffic: TrafficLink | None = None,
    ) -> None:
        builder = PartsBuilder(
            robot=robot,
            site=site,
            hardware=hardware,
            journal=journal,
            link=link,
            clock=clock,
            pace=pace,
            traffic=traffic,
        )
        parts = builder.build()
        self._parts = parts
        self._memory = journal.memory
        self._link = link
        self._base = hardware.base
        self._reporter = StatusReporter(parts)
        simulated = hardware.simulated or robot.simulated
        self._ticker = Ticker(parts=parts, reporter=self._reporter, clock=clock, pace=pace, simulated=simulated)
        self.steps = parts.steps
        self.workload = parts.workload
        self.power = parts.power
        self.restart_is_due = False
        self._is_sent_along_new_lane = False
        if self._memory.place not in site.locations:
            cause = f'its journal has it at "{self._memory.place}", which is no longer a place'
            advice = f"if it is not, run mws rescue {robot.name} --at PLACE"
            parts.announcer.warn(f"{robot.name} counts as at {parts.driver.report.place}, as {cause}; {advice}")

    @property
    def mode(self) -> RobotMode:
        """The `state` that its status has."""
        return self._reporter.mode

    @property
    def is_at_rest(self) -> bool:
        """Whether a restart would cut nothing short, and lose nothing.

        Getting clear in an alarm comes first. Where that needs a reloaded site, paused steps are given up for it, and a
        person then decides how they ended.
        """
        parts = self._parts
        must_have_new_site = self._memory.alarm and self._is_sent_along_new_lane
        has_steps_to_keep = self.steps.running and not must_have_new_site
        is_busy = has_steps_to_keep or parts.refilling.under_way or parts.journal.error
        return not is_busy and self._base.poll().state == "standing"

    def tick(self) -> float:
        """Do what is due, and return the seconds until the next tick, on the robot's clock."""
        return self._ticker.tick(self._is_holding_back)

    def _is_holding_back(self) -> bool:
        if not self.restart_is_due:
            return False
        return self.is_at_rest and not any(held.is_on_board for held in self.steps.jobs.values())

    def follow(self, plan: RobotPlan) -> None:
        """Take a new plan; running steps go on. Raises InputError for an old or impossible one."""
        parts = self._parts
        try:
            omitted = self.workload.follow(plan)
        except RefusedPlanError as error:
            refusal = f"refused a plan, as {error}; give every computer the same scenario"
            if refusal != self._reporter.last_refusal and not self.restart_is_due:
                self._reporter.last_refusal = refusal
                parts.announcer.warn(f"{parts.robot.name} {refusal}")
            raise
        parts.uplink.ask_after(omitted)

    def apply_controls(self, controls: FleetControls) -> None:
        """Take the fleet's stop, alarm, pauses and closed lanes, unless newer `controls` have come first."""
        self._parts.controls.apply(controls)

    def hear_grant(self, grant: WayGrant) -> None:
        """Take a message from traffic control: how far the robot may drive, and which places it is cut off from."""
        parts = self._parts
        news = parts.driver.hear(grant)
        if news is None:
            return
        self._is_sent_along_new_lane = news.takes_new_lane
        parts.evacuation.hear(grant.shelter)
        parts.acceptance.set_blocked(news.cut_off, news.cut_off_by)
        if parts.power:
            parts.power.plug.set_blocked(news.cut_off, news.cut_off_by)

    def rescue(self, place: str) -> str:
        """Go on from `place`, where a person has put the robot. Return a sentence for that person."""
        return commands.rescue(self._parts, place)

    def clear_leftovers(self, job_id: str = "") -> str:
        """A person has taken out what one cancelled or failed job has left on board or, with no id, all of them."""
        return commands.clear_leftovers(self._parts, job_id)

    def open_compartment(self, job_id: str, person: Person = ANY_STAFF) -> str:
        """Unlock for a `person` the compartment of the job `job_id`. Raises ConflictError if it is not for them now."""
        return commands.open_compartment(self._parts, job_id, person)

    def set_stock(self, stock: str, left: float) -> str:
        """A person has counted so much as `left` of a `stock`. Raises InputError if the robot cannot hold that."""
        return commands.set_stock(self._parts, stock, left)

    def forget_drain(self) -> str:
        """Learn the battery's real drain afresh, as after a new one is fitted. Raises ConflictError with no battery."""
        return commands.forget_drain(self._parts)

    def leave(self) -> None:
        """Say that this executor is shutting down, so that its unclaimed jobs move at once; but not for a restart."""
        if self.power:
            self._memory.battery.charge = self.power.gauge.charge
        self._memory.place = self._parts.driver.report.place
        self._parts.journal.save()
        if not self.restart_is_due:
            self._link.status(self._reporter.last_status())

    # The names in the first release.
    obey = apply_controls

    @property
    def workshop(self) -> StepExecutor:
        """Another name for `steps`."""
        return self.steps
