import dataclasses
import math

import pytest
from rclpy.serialization import deserialize_message, serialize_message

from mws_core import Action, InputError, Job, Order, protocol
from mws_msgs import msg, srv
from mws_ros.convert import from_msg, to_msg
from mws_ros.job_messages import submission_from_msg, submission_to_msg

JOB = Job(
    id="für 101",
    release=5,
    deadline=0,
    priority=2,
    fetch=[{"item": "tray", "location": "007", "duration": 1, "fresh_for": 0}],
    process=[{"machine": "oven", "duration": 2, "needs": []}, {"item": "meal", "machine": "oven", "duration": 3}],
    deliver=[{"location": "no", "duration": 4, "needs": ["tray", "meal"], "not_before": 9, "uses": {"cups": 1.5}}],
)
SERVICE_PARTS = {
    "Claim": srv.ClaimJob.Request,
    "JobFilter": srv.ListJobs.Request,
    "AcceptedClaim": srv.ClaimJob.Response,
    "JobPage": srv.ListJobs.Response,
    "Receipt": srv.SubmitJobs.Response,
    "AlertPage": srv.ListAlerts.Response,
    "DayFigures": srv.GetFigures.Response,
}
CLASSES = [cls for cls in vars(protocol).values() if dataclasses.is_dataclass(cls) and cls is not protocol.Submission]


def over_the_wire(message):
    return deserialize_message(serialize_message(message), type(message))


@pytest.mark.parametrize("cls", CLASSES, ids=lambda cls: cls.__name__)
def test_each_class_of_the_protocol_has_the_fields_of_its_message(cls):
    message_type = SERVICE_PARTS.get(cls.__name__) or getattr(msg, cls.__name__)
    of_the_answer = {"accepted", "message", "code", "field"} if cls.__name__ in SERVICE_PARTS else set()
    fields = message_type.get_fields_and_field_types().keys() - of_the_answer
    assert {field.name for field in dataclasses.fields(cls)} == fields


@pytest.mark.parametrize(
    "value",
    [
        protocol.JobQueue("s", 3, 7, (protocol.JobStatus(JOB, steps_done=(protocol.StepId("fetch", 0),)),)),
        protocol.RobotPlan(1, "s", (protocol.Assignment(JOB),), (Action("r", "move", 0, 3, location="no"),)),
        protocol.RobotStatus(
            "r",
            "idle",
            battery=protocol.BatteryStatus(0.5, faults=(protocol.ChargerFault("a", "why"),), machines=(1100, 0)),
            leftovers=(protocol.Leftover("j", ("meal",), ("oven",)),),
            timings=(protocol.Timing("lane", "a", "b", 3, 4),),
        ),
        protocol.RobotStatus(
            "r", "idle", jobs=(protocol.HeldJob("j", 1, steps=(protocol.StepStatus("fetch", 0, "done"),)),)
        ),
    ],
)
def test_values_cross_the_wire_unchanged(value):
    assert from_msg(over_the_wire(to_msg(value)), type(value)) == value


@pytest.mark.parametrize(
    "order",
    [
        Order(job=JOB),
        Order(job=JOB.model_copy(update={"id": protocol.Submission.UNNAMED})),
        Order(product="tea", deliver_to="no"),
        Order(product="tea", deliver_to="no", quantity=2, note="n", recipient="r", basket="b", deliver_at="9:30"),
        Order(product="tea", deliver_to="no", deliver_in=0, robot="a"),
        Order(
            product="p",
            deliver_to="no",
            id="i",
            release=1,
            deadline=2,
            priority=3,
            document=b"%PDF-\0\xff",
            document_name="a.pdf",
        ),
    ],
)
def test_orders_cross_the_wire_unchanged(order):
    submission = protocol.Submission(order, "desk 4", "request")
    assert submission_from_msg(over_the_wire(submission_to_msg(submission))) == submission


@pytest.mark.parametrize("duration", [-1.0, math.nan, math.inf])
def test_a_bad_duration_is_refused_with_its_field(duration):
    request = srv.SubmitJob.Request(job=msg.Job(id="j", deliver=[msg.Deliver(location="a", duration=duration)]))
    with pytest.raises(InputError, match="job j") as refusal:
        submission_from_msg(request)
    assert refusal.value.field == "deliver.0.duration"
