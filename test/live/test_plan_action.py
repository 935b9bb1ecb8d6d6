"""An executor's action server, with the test in the planner's place."""

import contextlib
import queue
import subprocess
import time

import pytest
from rclpy.action import ActionClient

from mws_bringup.arguments import Arguments
from mws_bringup.nodes import describe
from mws_cli.up.supervisor import node_command
from mws_core import Job, Order
from mws_core.protocol import Assignment, JobFilter, RobotPlan
from mws_msgs.action import ExecutePlan
from mws_ros.client import FleetClient
from mws_ros.convert import to_msg

PATIENCE = 120


def wait(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.03)


def result_of(future):
    wait(future.done, "an answer")
    return future.result()


@pytest.fixture
def client(ros_env, tmp_path):
    """A client of the bundled office, which has no planner.

    A frozen one would not do: it may hold a lock in DDS's shared memory, which stalls the other nodes.
    """
    fleet = describe(Arguments(state_dir=str(tmp_path), time_scale="40", web="false"))
    with contextlib.ExitStack() as started:
        for spec in fleet.nodes:
            if spec.label != "planner":
                node = started.enter_context(subprocess.Popen(node_command(spec)))
                started.callback(node.terminate)
        yield started.enter_context(FleetClient(timeout=PATIENCE))


def test_the_action_gives_feedback_and_an_outcome_and_rejects_old_plans(client):
    action = ActionClient(client.node, ExecutePlan, "/clerk/execute_plan")
    wait(action.server_is_ready, "the action server")
    feedback = queue.SimpleQueue()

    def send(number, job, release_in=0):
        goal = ExecutePlan.Goal(plan=to_msg(RobotPlan(number, "test", (Assignment(job, 1, release_in),))))
        return result_of(action.send_goal_async(goal, lambda m: feedback.put(m.feedback.steps_left)))

    ordered = JobFilter(ids=tuple(client.submit([Order(product="newsletter", deliver_to="lab")])))
    job = client.list_jobs(ordered).jobs[0].job
    replaced = send(1000, job, 9000).get_result_async()
    assert not send(1000, job).accepted
    assert not send(1001, Job(id="x", deliver=[{"location": "moon", "duration": 1}])).accepted
    cancelled = send(1001, job, 9000)
    assert result_of(replaced).result.outcome == "replaced"
    outcome = cancelled.get_result_async()
    cancelled.cancel_goal_async()
    assert result_of(outcome).result.outcome == "cancelled"
    assert result_of(send(1002, job).get_result_async()).result.outcome == "completed"
    assert 1 in [feedback.get() for _ in range(feedback.qsize())]
    wait(lambda: client.list_jobs(ordered).jobs[0].state == "delivered", "the delivery")
