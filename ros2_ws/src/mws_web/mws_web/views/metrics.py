"""What /metrics tells Prometheus. Histograms count from the start of this node; machine time adds replayed events."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from mws_core.protocol import FINISHED_STATES, OPEN_STATES, Event, JobQueue, TemporalPlan
from mws_web.mirror import Mirror

_WAIT_BUCKETS = (30, 60, 120, 300, 600, 900, 1800, 3600, 7200)
_BATTERY_GAUGES = {
    "mws_battery_charge_ratio": ("charge", "The share of its capacity that a battery holds."),
    "mws_battery_measured": ("measured", "0 while its sensor is silent."),
    "mws_battery_charging": ("charging", "Whether it is plugged into a charger."),
    "mws_battery_drain_ratio": ("drain", "The real drain over the stated one, as learnt."),
}


class Metrics(Collector):
    """Prometheus's `registry` for the fleet. Gauges are read from the `mirror` at each scrape.

    Histograms and counters of time need every message, so they are fed through the `hear_` methods.
    """

    def __init__(self, mirror: Mirror) -> None:
        self._mirror = mirror
        self.registry = CollectorRegistry()
        self.registry.register(self)
        ProcessCollector(registry=self.registry)
        self._waits = Histogram(
            "mws_job_wait_seconds", "From release to delivery.", buckets=_WAIT_BUCKETS, registry=self.registry
        )
        self._planning = Histogram("mws_planning_seconds", "Real time taken by a replan.", registry=self.registry)
        self._machine_time = Counter(
            "mws_machine_busy_seconds", "Time spent producing.", ["robot", "machine"], registry=self.registry
        )
        self._delivered: set[str] | None = None
        self._last_solve = 0.0

    def hear_queue(self, queue: JobQueue) -> None:
        """Record the wait, in fleet seconds, of each job that the `queue` newly shows as delivered."""
        orders = (status for status in queue.jobs if not status.return_of)
        delivered = {status.job.id: status for status in orders if status.state == "delivered"}
        if self._delivered is not None:  # those in the first message were delivered before this node started
            for job_id in delivered.keys() - self._delivered:
                status = delivered[job_id]
                self._waits.observe(max(status.finished_at - status.submitted_at - status.job.release, 0))
        self._delivered = set(delivered)

    def hear_plan(self, plan: TemporalPlan) -> None:
        """Record the real seconds that it took to make the `plan`, if it is a new one."""
        if plan.solve_time and plan.solve_time != self._last_solve:  # a plan whose times drift is published again
            self._planning.observe(plan.solve_time)
        self._last_solve = plan.solve_time

    def hear_event(self, event: Event) -> None:
        """Add the processes that an `event` reports as done to their machines' busy time."""
        for action in event.done:
            if action.type == "process":
                self._machine_time.labels(action.robot, action.machine).inc(max(action.duration, 0))

    def collect(self) -> Iterator[Metric]:
        """The metrics that are read from the mirror. The registry calls this at each scrape."""
        silent = self._mirror.silent()
        up = GaugeMetricFamily("mws_up", "Whether a node of the fleet is heard.", labels=["node"])
        for part in self._mirror.parts:
            up.add_metric([part], part not in silent)
        yield up
        # What a silent node last said is left out, not passed off as current.
        if "queue" not in silent:
            yield from self._of_queue()
        if "planner" not in silent:
            yield from self._of_robots()
            yield from self._of_batteries()
            yield from self._of_stocks()

    def _of_queue(self) -> Iterator[Metric]:
        queue = self._mirror.queue
        now = self._mirror.now()
        length = GaugeMetricFamily("mws_queue_length", "Open jobs.", labels=["state"])
        for state in OPEN_STATES:
            length.add_metric([state], sum(status.state == state for status in queue.jobs))
        finished = CounterMetricFamily("mws_jobs_finished", "Over the life of the database.", labels=["state"])
        for outcome in FINISHED_STATES:
            finished.add_metric([outcome], getattr(queue, outcome))
        waits = [now - status.submitted_at - status.job.release for status in queue.jobs if status.state in OPEN_STATES]
        longest = GaugeMetricFamily("mws_longest_wait_seconds", "Of an open job, since its release.", max([0, *waits]))
        yield from (length, finished, longest)
        yield GaugeMetricFamily("mws_alarm", "1 while the alarm is on.", self._mirror.controls.alarm)
        yield CounterMetricFamily("mws_jobs_stale", "Jobs of which an item outlasted its fresh_for.", queue.stale)

    def _of_robots(self) -> Iterator[Metric]:
        states = GaugeMetricFamily("mws_robot_state", "1 for each robot's state.", labels=["robot", "state"])
        busy = GaugeMetricFamily("mws_machine_busy", "Whether a machine is producing.", labels=["robot", "machine"])
        leftovers = GaugeMetricFamily("mws_leftovers", "Jobs whose items wait to be cleared.", labels=["robot"])
        for robot in (*self._mirror.fleet.robots, *self._mirror.fleet.stations):
            leftovers.add_metric([robot.name], len(robot.leftovers))
            states.add_metric([robot.name, robot.state], 1)
            running = {step.machine for job in robot.jobs for step in job.steps if step.state == "running"}
            for machine in dict.fromkeys(robot.machines):
                busy.add_metric([robot.name, machine], machine in running and robot.state != "lost")
        yield from (states, busy, leftovers)

    def _of_batteries(self) -> Iterator[Metric]:
        heard = [robot for robot in self._mirror.fleet.robots if robot.state != "lost"]
        batteries = {robot.name: robot.battery for robot in heard if robot.battery}
        for name, (field, meaning) in _BATTERY_GAUGES.items():
            gauge = GaugeMetricFamily(name, meaning, labels=["robot"])
            for robot, battery in batteries.items():
                gauge.add_metric([robot], getattr(battery, field))
            yield gauge
        faults = GaugeMetricFamily("mws_charger_fault", "1 while a charger fails a robot.", labels=["robot", "place"])
        for robot, battery in batteries.items():
            for fault in battery.faults:
                faults.add_metric([robot, fault.place], 1)
        yield faults

    def _of_stocks(self) -> Iterator[Metric]:
        left = GaugeMetricFamily("mws_stock_left", "What a robot has of a stock.", labels=["robot", "stock"])
        full = GaugeMetricFamily("mws_stock_full", "What it holds when it is full.", labels=["robot", "stock"])
        for robot in self._mirror.fleet.robots:
            for stock in robot.stock if robot.state != "lost" else ():
                left.add_metric([robot.name, stock.name], stock.left)
                full.add_metric([robot.name, stock.name], stock.full)
        yield from (left, full)
