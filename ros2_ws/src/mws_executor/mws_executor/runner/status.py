"""What a robot says about itself: its report to the queue, and its status for the planner and for people."""

from mws_core.protocol import Report, RobotMode, RobotStatus
from mws_executor.control.waiting import Wait
from mws_executor.runner.parts import Parts
from mws_executor.runner.reporter import SHUT_DOWN, Reporter


class StatusReporter:
    """Describes a robot from its `parts`, which it only reads.

    Attributes:
        last_refusal: Why the robot last refused a plan, or empty. Its status has this where nothing else is wrong.
    """

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        robot = parts.robot
        self._slots = tuple(robot.slots.get(machine, 0) for machine in robot.machines) if robot.slots else ()
        self._shared = Reporter(
            robot=robot, journal=parts.journal, steps=parts.steps, workload=parts.workload, acceptance=parts.acceptance
        )
        self.last_refusal = ""

    @property
    def mode(self) -> RobotMode:
        """The first that holds of stuck, paused, stopped, alarm, working and idle."""
        parts = self._parts
        if parts.driver.stuck:
            return "stuck"
        return self._shared.mode(is_busy=bool(parts.driver.goal or parts.refilling.under_way))

    @property
    def halted(self) -> str:
        """Why the robot must not drive: the first that holds of stuck, paused, stopped and out of service; or empty."""
        if (mode := self.mode) in ("stuck", "paused", "stopped"):
            return mode
        return "out of service" if self._parts.driver.out_of_service else ""

    def report(self, mode: RobotMode) -> Report:
        """For the queue: what the journal has of each claimed job, of a robot in this `mode`."""
        parts = self._parts
        memory = parts.journal.memory
        return self._shared.report(mode)(
            place=memory.place,
            home=parts.acceptance.home,
            leftovers=parts.steps.leftovers.to_return,
            last_leftover=memory.last_leftover,
            charged=parts.power is not None and parts.power.is_full,
        )

    def status(self, mode: RobotMode, wait: Wait) -> RobotStatus:
        """The next status of a robot in this `mode` and this `wait`. Each has a higher `sequence` than the last."""
        return self._status(mode, self._trouble(), wait)

    def last_status(self) -> RobotStatus:
        """The status of an executor that is shutting down."""
        return self._status("lost", SHUT_DOWN, Wait())

    def _trouble(self) -> str:
        driver = self._parts.driver
        return driver.stuck or self._parts.journal.error or driver.report.detail or driver.problem or self.last_refusal

    def _status(self, mode: RobotMode, detail: str, wait: Wait) -> RobotStatus:
        parts = self._parts
        robot = parts.robot
        base = parts.driver.report
        outage = parts.driver.out_of_service
        may_turn_off = parts.steering.goal.standby and not wait.kind  # what delays its post would not delay a job
        return self._shared.status(mode, detail, wait)(
            capacity=robot.capacity or 0,
            end=robot.end or "",
            x=base.x,
            y=base.y,
            yaw=base.yaw,
            place=base.place,
            between=base.between,
            time_to_place=base.time_to_place,
            moving=base.state == "driving",
            goal=parts.driver.goal,
            parking=parts.resting.parking,
            home=parts.acceptance.home,
            fault=f"{robot.name} is out of service: {outage}" if outage else "",
            held_back=0 if may_turn_off else parts.driver.held_back,
            slots=self._slots,
            battery=parts.power.status() if parts.power else None,
            mobility=robot.mobility,
            timings=tuple(parts.stopwatch.timings),
            alarm_detail=parts.evacuation.detail,
            not_clear=parts.evacuation.not_clear,
            stock=parts.refilling.status(),
        )
