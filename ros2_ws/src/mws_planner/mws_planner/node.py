"""The planner node: feeds the `Replanner` from the topics, runs its searches, and sends robots their plans."""

import time
import uuid
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from mws_core import Deliver, Job, Problem, Scenario
from mws_core.protocol import RobotPlan, RobotStatus
from mws_core.reloading.following import concerns_only_orders
from mws_core.runtime.clock import scaled_clock
from mws_core.runtime.storage import Database
from mws_core.settings.nodes import PlannerSettings
from mws_msgs import srv
from mws_msgs.action import ExecutePlan
from mws_planner.diagnostics import diagnose
from mws_planner.online.cost.policy import Policy
from mws_planner.online.replanner import Replanner, Round
from mws_planner.online.standby.demand import LEARNT_DEMAND, Demand
from mws_planner.online.standby.placement import Standby
from mws_planner.online.state.learning import LEARNT_TIMES, Learning
from mws_ros import topics
from mws_ros.answers import serve
from mws_ros.convert import to_msg
from mws_ros.following import ScenarioLink
from mws_ros.middleware import foreign_rmw, mismatch
from mws_ros.parameters import declare_settings
from mws_ros.running import event_publisher, lower_priority, run_node
from mws_ros.timers import steady_timer

T = TypeVar("T")

_NICENESS = 5
"""A search takes all the time that it is given, and must not keep the queue from answering."""
_FLEET_HEARTBEAT = 0.7
"""Real seconds after which an unchanged /mws/fleet is repeated, so that its silence can be noticed."""


class _PlanSender:
    """Sends goals to one robot's ExecutePlan server and asks for nothing back: its status shows which plan it follows.

    This is the action's goal service alone. A whole ActionClient would put five entities a robot into every wait of the
    node, and make it read feedback that the status already holds.
    """

    def __init__(self, node: Node, robot: str) -> None:
        self._client = node.create_client(ExecutePlan.Impl.SendGoalService, f"/{robot}/execute_plan/_action/send_goal")
        self._future: Any = None

    @property
    def ready(self) -> bool:
        return bool(self._client.service_is_ready())

    def send(self, plan: RobotPlan) -> None:
        if self._future is not None:
            self._client.remove_pending_request(self._future)
        request = ExecutePlan.Impl.SendGoalService.Request(goal=ExecutePlan.Goal(plan=to_msg(plan)))
        request.goal_id.uuid = list(uuid.uuid4().bytes)
        self._future = self._client.call_async(request)


class PlannerNode(Node):
    """Keeps the fleet's plan up to date. Its parameters are `PlannerSettings`.

    One search at a time runs on a worker thread. All else happens on the node's own thread.
    """

    def __init__(self) -> None:
        super().__init__("planner")
        settings = declare_settings(self, PlannerSettings)
        link = ScenarioLink(self, "planner", settings)
        scenario = link.scenario
        emit = event_publisher(self)
        pace = settings.pace
        policy = Policy(search_time=settings.search_time, batch_window=settings.batch_window)
        _warm_up(policy, scenario)
        lower_priority(_NICENESS)
        clock = scaled_clock(pace.time_scale)
        learnt_file = settings.state_folder / "learnt.sqlite" if settings.state_dir else None
        self._database = Database(learnt_file, LEARNT_TIMES)
        self._learning = Learning(self._database, scenario.site, clock)
        self._demand_database: Database | None = None
        self._standby: Standby | None = None
        if scenario.dispatch.standby:
            demand_file = settings.state_folder / "demand.sqlite" if settings.state_dir else None
            self._demand_database = Database(demand_file, LEARNT_DEMAND)
            self._standby = Standby(scenario, Demand(self._demand_database, scenario, clock, time.time), clock)
        self._replanner = replanner = Replanner(
            scenario.site,
            scenario.robots,
            policy,
            clock,
            pace,
            emit,
            scenario.traffic is not None,
            self._learning,
            self._standby,
            scenario.stations,
        )
        self._senders = {robot.name: _PlanSender(self, robot.name) for robot in scenario.robots}
        self._worker = ThreadPoolExecutor(1, "planning")
        self._running: tuple[Round, Future[None]] | None = None
        self._round_done = self.create_guard_condition(self._advance)
        self._publish_plan = topics.PLAN.publisher(self)
        self._publish_fleet = topics.FLEET.publisher(self)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._fleet: tuple[RobotStatus, ...] = ()
        self._fleet_sent = 0.0
        topics.JOBS.subscribe(self, self._then_advance(replanner.hear_queue), topics.JobQueueReader())
        topics.CONTROLS.subscribe(self, self._then_advance(replanner.hear_controls))
        topics.ROBOT_STATUS.subscribe(self, self._then_advance(replanner.hear_robot))
        serve(self, srv.ListLearnt, "/mws/list_learnt", self._list_learnt)
        serve(self, srv.ResetLearnt, "/mws/reset_learnt", self._reset_learnt)
        link.follow_by_rebuilding(emit, _plans_alike)
        steady_timer(self, 0.2, self._on_timer)
        steady_timer(self, 1, self._send_diagnostics)
        steady_timer(self, 1, self._check_middleware)

    def destroy_node(self) -> None:
        """Interrupt any search, and save what has been learnt."""
        if self._running:
            self._running[0].interrupt.set()
        self._worker.shutdown()
        self._learning.save()
        self._database.close()
        if self._standby and self._demand_database:
            self._standby.demand.save()
            self._demand_database.close()
        super().destroy_node()

    def _list_learnt(self, _: Any, response: Any) -> None:
        response.times = [to_msg(learnt) for learnt in self._learning.table()]
        response.demand = [to_msg(learnt) for learnt in self._standby.demand.table()] if self._standby else []

    def _reset_learnt(self, request: Any, _: Any) -> str:
        return self._replanner.reset_learnt(request.place, request.only_demand)

    def _then_advance(self, hear: Callable[[T], None]) -> Callable[[T], None]:
        def callback(value: T) -> None:
            hear(value)
            self._advance()

        return callback

    def _advance(self) -> None:
        """Take in a search that has ended, send the plans that are due, and start the next search."""
        replanner = self._replanner
        plan = None
        if self._running and self._running[1].done():
            done, future = self._running
            self._running = None
            future.result()  # raises whatever the search raised
            plan = replanner.finish(done)
        for robot in replanner.dispatcher.due():
            if robot not in self._senders:
                self._senders[robot] = _PlanSender(self, robot)
            if self._senders[robot].ready:
                self._senders[robot].send(replanner.dispatcher.plan_for(robot))
        if plan:
            self._publish_plan(plan)
        if due := replanner.next_round():
            self._running = due, self._worker.submit(due.run)
            self._running[1].add_done_callback(lambda _: self._round_done.trigger())

    def _on_timer(self) -> None:
        self._advance()
        fleet = self._replanner.fleet_status()
        if fleet.robots != self._fleet or time.monotonic() - self._fleet_sent > _FLEET_HEARTBEAT:
            self._fleet = fleet.robots
            self._fleet_sent = time.monotonic()
            self._publish_fleet(fleet)

    def _check_middleware(self) -> None:
        """Tell the replanner of robots that run another make of DDS.

        Topics cross from one make to another, so such a robot is heard. Plans are sent by services, which do not.
        """
        rmws = {name: foreign_rmw(self, topics.status_of(name).name) for name in self._replanner.view.workstations}
        faults = {name: mismatch(name, rmw, "the planner") for name, rmw in rmws.items() if rmw}
        self._replanner.hear_link_faults(faults)

    def _send_diagnostics(self) -> None:
        replanner = self._replanner
        message = DiagnosticArray(status=diagnose(replanner.view.fleet_status(), replanner.published, replanner.error))
        message.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(message)


def _plans_alike(running: Scenario, edited: Scenario) -> bool:
    """Whether a reload changes nothing for the planner. Jobs are whole, so only standby looks at the products."""
    if running.dispatch.standby and running.products != edited.products:
        return False
    is_alike = (running.dispatch, running.stations) == (edited.dispatch, edited.stations)
    return is_alike and concerns_only_orders(running, edited)


def _warm_up(policy: Policy, scenario: Scenario) -> None:
    """Load the compiled search now, rather than while the first customer waits."""
    robot = scenario.robots[0].model_copy(update={"end": None})
    job = Job(id="warm-up", deliver=(Deliver(location=robot.start, duration=1),))
    policy.search(Problem(scenario.site, (robot,), (job,), stations=scenario.stations), None, 0, lambda: False)


def main() -> None:
    """Run the node until a signal ends it."""
    run_node(PlannerNode)


if __name__ == "__main__":
    main()
