"""The bodies of requests."""

from typing import Literal

from pydantic import Field, StrictBool

from mws_core import Job
from mws_core.fields import Model, Name, Offset, Positive
from mws_core.protocol import Submission


class ProductOrder(Model):
    """A product and a place. Times are seconds from now on the fleet clock."""

    product: Name
    deliver_to: Name
    deliver_in: Offset | None = Field(None, description="When it is wanted. Sets `release` and `deadline`.")
    release: Offset = Field(0, description="No step starts earlier.")
    id: Name | None = Field(None, description="Operators only. By default the queue names the job.")
    deadline: Offset | None = Field(None, description="Operators only. By default the product's.")
    priority: Positive | None = Field(None, description="Operators only. By default the product's.")


class WholeJob(Job):
    """A job as in a scenario file, with times in seconds from now on the fleet clock. Operators only."""

    id: Name = Field(default_factory=lambda: Submission.UNNAMED, description="By default the queue names the job.")


class WrappedJob(Model):
    """A whole job, as in the ROS service."""

    job: WholeJob


class Decision(Model):
    decision: Literal["retry", "done", "fail"] = Field(description="Do the step again, count it as done, or give up.")


class Rescue(Model):
    place: Name = Field(description="Where a person has put the robot.")


class TakeBack(Model):
    fail: StrictBool = Field(False, description="Fail the robot's jobs instead of starting them again.")


class Paused(Model):
    paused: StrictBool


class Stopped(Model):
    stopped: StrictBool


class LaneState(Model):
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    closed: StrictBool
