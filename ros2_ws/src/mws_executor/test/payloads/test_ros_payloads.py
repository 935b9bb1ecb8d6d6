"""The ROS action and service payloads, against real servers over DDS."""

import time

import pytest
import rclpy
from geometry_msgs.msg import PoseWithCovariance
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import BatteryState
from std_srvs.srv import SetBool

from mws_core import InputError
from mws_core.model.drivers.general_payload_settings import RosActionSettings, RosServiceSettings
from mws_executor.payloads.interface import Task
from mws_executor.payloads.ros_call import RosActionPayload, RosServicePayload
from mws_executor.payloads.ros_messages import make_message
from mws_msgs.action import ExecutePlan

TEA = Task("try-1", "order-1", "process", "tea", 90)


class Bench:
    """An executor's node and a machine's, spun on the test's thread. The payloads' clock stands at `now`."""

    def __init__(self, context):
        self.now = 0
        self.robot = rclpy.create_node("executor", context=context)
        self.machine = rclpy.create_node("machine", context=context)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(self.robot)
        self._executor.add_node(self.machine)

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not (value := condition()):
            assert time.monotonic() < deadline, "the condition never came true"
            self._executor.spin_once(timeout_sec=0.02)
        return value

    def ending(self, payload):
        return self.until(lambda: (report := payload.poll()).state not in ("running", "waiting") and report)

    def service(self, **fields):
        fields = {"name": "heat", "interface": "std_srvs/srv/SetBool", "request": {"data": True}} | fields
        return RosServicePayload(RosServiceSettings(type="ros_service", **fields), "waiter", self.robot, self.clock)

    def offer_service(self, success):
        requests = []

        def answer(request, response):
            requests.append(request.data)
            return SetBool.Response(success=success, message="no water")

        self.machine.create_service(SetBool, "/waiter/heat", answer)
        return requests

    def brewing(self, accept=True, **fields):
        """A payload that has started, and the goals that its server holds."""
        goals = []
        self.server = ActionServer(
            self.machine,
            ExecutePlan,
            "/brew",
            lambda goal: goal.conclude(goal) or ExecutePlan.Result(),
            goal_callback=lambda _: GoalResponse.ACCEPT if accept else GoalResponse.REJECT,
            handle_accepted_callback=goals.append,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        goal = {"plan": {"id": "{duration}", "source": "{item} for {job}"}}
        settings = RosActionSettings(
            type="ros_action", name="/brew", interface="mws_msgs/action/ExecutePlan", goal=goal, **fields
        )
        payload = RosActionPayload(settings, "waiter", self.robot, self.clock)
        payload.start(TEA)
        self.until(lambda: payload.poll().state != "waiting")
        return payload, goals

    def clock(self):
        return self.now


@pytest.fixture
def bench(ros_env):
    context = rclpy.Context()
    rclpy.init(args=[], context=context)
    bench = Bench(context)
    yield bench
    bench.robot.destroy_node()
    bench.machine.destroy_node()
    context.try_shutdown()


def conclude(goal, how):
    goal.conclude = lambda handle: getattr(handle, how)()
    goal.execute()


@pytest.mark.parametrize(("success", "state", "words"), [(True, "done", ""), (False, "failed", "no water")])
def test_a_service_is_awaited_then_called_once_and_its_success_counts(bench, success, state, words):
    payload = bench.service()
    payload.start(TEA)
    assert payload.poll().detail == "nothing offers /waiter/heat"
    requests = bench.offer_service(success)
    report = bench.ending(payload)
    assert (report.state, requests) == (state, [True])
    assert words in report.detail


def test_a_service_that_only_starts_the_machine_lasts_the_duration(bench):
    payload = bench.service(done_after="duration")
    bench.offer_service(success=True)
    payload.start(TEA)
    bench.until(lambda: payload.poll().state == "running" and payload._call.done())
    assert payload.poll().state == "running"
    bench.now = 90
    assert payload.poll().state == "done"


def test_a_server_that_never_comes_fails_the_step(bench):
    payload = bench.service()
    payload.start(TEA)
    bench.now = 61
    assert payload.poll().state == "failed"


@pytest.mark.parametrize(("how", "state"), [("succeed", "done"), ("abort", "failed")])
def test_a_goal_carries_the_step_and_its_ending_counts(bench, how, state):
    payload, goals = bench.brewing()
    (goal,) = bench.until(lambda: goals)
    assert (goal.request.plan.id, goal.request.plan.source) == (90, "tea for order-1")
    conclude(goal, how)
    assert bench.ending(payload).state == state


def test_a_rejected_goal_fails_the_step(bench):
    payload, _ = bench.brewing(accept=False)
    assert "rejected" in bench.ending(payload).detail


@pytest.mark.parametrize("cause", ["abort", "pause", "timeout"])
def test_a_goal_is_cancelled_even_before_it_was_accepted(bench, cause):
    payload, goals = bench.brewing()
    if cause == "timeout":
        bench.now = 691
    else:
        getattr(payload, cause)()
    assert payload.poll().state == ("failed" if cause == "abort" else "unknown")
    bench.until(lambda: goals and goals[0].is_cancel_requested)


def test_a_server_that_goes_away_leaves_the_step_to_a_person(bench):
    payload, goals = bench.brewing()
    bench.until(lambda: goals)
    bench.server.destroy()
    bench.machine.destroy_node()
    bench.until(lambda: not payload._server_is_there())
    bench.now = 61
    assert "went away" in payload.poll().detail


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"interface": "coffee_msgs/srv/Brew"}, "no interface coffee_msgs/srv/Brew"),
        ({"request": {"date": True}}, 'request has no field "date"; did you mean "data"'),
        ({"request": {"data": 3}}, "request.data is of the type boolean"),
        ({"success_field": "message"}, 'no boolean "message"'),
    ],
)
def test_settings_that_do_not_fit_the_interface_are_refused_at_the_start(bench, fields, cause):
    with pytest.raises(InputError, match=cause):
        bench.service(**fields)


def test_fields_take_the_types_of_the_interface():
    fields = {"header": {"frame_id": 7}, "voltage": "{duration}", "cell_voltage": [1, "2.5"], "power_supply_status": 2}
    message = make_message(BatteryState, fields, {"duration": "12"}, "goal")
    assert (message.header.frame_id, message.voltage, list(message.cell_voltage)) == ("7", 12.0, [1.0, 2.5])
    with pytest.raises(InputError, match="uint8, which 256 does not fit"):
        make_message(BatteryState, {"power_supply_status": 256}, {}, "goal")
    with pytest.raises(InputError, match=r"goal\.covariance must have 36 entries"):
        make_message(PoseWithCovariance, {"covariance": [0]}, {}, "goal")
