"""The ExecutePlan action server."""

from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future

from mws_core import InputError
from mws_core.protocol import RobotPlan
from mws_executor.runner import Runner, StationRunner
from mws_msgs.action import ExecutePlan
from mws_ros.convert import from_msg, to_msg


class PlanServer:
    """Takes plans for a runner. A goal lasts until its steps are done, or it is cancelled or replaced.

    Args:
        node: Hosts the server.
        name: The action's name.
        runner: Follows the plans.
        wake: Ticks the runner, after each plan that is taken or rejected.
    """

    def __init__(self, node: Node, name: str, runner: Runner | StationRunner, wake: Callable[[], None]) -> None:
        self._node = node
        self._runner = runner
        self._wake = wake
        self._goal: Any = None
        self._outcomes: dict[bytes, Future] = {}
        self._progress: object = None
        self._server = ActionServer(
            node,
            ExecutePlan,
            name,
            self._await_outcome,
            callback_group=ReentrantCallbackGroup(),
            goal_callback=self._consider,
            handle_accepted_callback=self._begin,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            result_timeout=5,  # the default keeps every replaced plan for 15 minutes
        )

    def update(self) -> None:
        """End the goal if it is done or cancelled, or else give feedback on any progress. Call it after each tick."""
        if self._goal is None:
            return
        steps_left = self._runner.workload.steps_left
        if self._goal.is_cancel_requested:
            self._runner.workload.drop_plan()
            self._end(ExecutePlan.Result.CANCELLED)
        elif not steps_left:
            self._end(ExecutePlan.Result.COMPLETED)
        else:
            self._give_feedback(steps_left)

    def _give_feedback(self, steps_left: int) -> None:
        progress = steps_left, list(self._runner.steps.running)
        if progress != self._progress:
            self._progress = progress
            jobs = [to_msg(job) for job in self._runner.steps.status()]
            self._goal.publish_feedback(ExecutePlan.Feedback(steps_left=steps_left, jobs=jobs))

    def _consider(self, request: ExecutePlan.Goal) -> GoalResponse:
        # Taken here rather than on acceptance, which rclpy skips if the planner has gone meanwhile.
        try:
            self._runner.follow(from_msg(request.plan, RobotPlan))
        except InputError as error:
            self._node.get_logger().info(f"rejected a plan: {error}")
            self._wake()  # its status tells the planner what it has refused
            return GoalResponse.REJECT
        if self._goal is not None:
            self._end(ExecutePlan.Result.REPLACED)
        self._wake()
        return GoalResponse.ACCEPT

    def _begin(self, goal: Any) -> None:
        self._goal = goal
        self._progress = None
        self._outcomes[bytes(goal.goal_id.uuid)] = Future(executor=self._node.executor)
        goal.execute()
        self.update()

    def _end(self, outcome: str) -> None:
        self._outcomes[bytes(self._goal.goal_id.uuid)].set_result(outcome)
        self._goal = None
        if self._node.executor:
            self._node.executor.wake()

    async def _await_outcome(self, goal: Any) -> ExecutePlan.Result:
        outcome = await self._outcomes[bytes(goal.goal_id.uuid)]
        del self._outcomes[bytes(goal.goal_id.uuid)]
        if outcome == ExecutePlan.Result.COMPLETED:
            goal.succeed()
        elif outcome == ExecutePlan.Result.CANCELLED:
            goal.canceled()
        else:
            goal.abort()
        return ExecutePlan.Result(outcome=outcome)
