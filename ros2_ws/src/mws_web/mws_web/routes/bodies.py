"""The bodies of requests."""

from typing import Annotated, Literal

from pydantic import Field, Strict, StrictBool

from mws_core import Job
from mws_core.fields import Model, Name, Offset, Positive
from mws_core.model.orders import DeliverAt, Note, Quantity
from mws_core.protocol import Submission
from mws_web.limits import MAX_BASKET_LINES, MAX_CANCELLED

_DELIVER_AT = "When it is wanted, in the site's time zone: `12:30`, `tomorrow 12:30` or `2031-12-31 12:30`."


class ProductOrder(Model):
    """A product and a place. Times are seconds from now on the fleet clock."""

    product: Name
    deliver_to: Name
    deliver_in: Offset | None = Field(None, description="When it is wanted. Sets `release` and `deadline`.")
    release: Offset = Field(0, description="No step starts earlier.")
    id: Name | None = Field(None, description="Operators only. By default the queue names the job.")
    deadline: Offset | None = Field(None, description="Operators only. By default the product's.")
    priority: Positive | None = Field(None, description="Operators only. By default the product's.")
    quantity: Quantity = Field(1, description="Each item is a job, and together they are a basket.")
    note: Note | None = None
    recipient: Name | None = None
    deliver_at: DeliverAt | None = Field(None, description=_DELIVER_AT)
    robot: Name | None = Field(None, description="Operators only. The one robot that may bring it.")


class Item(Model):
    """A line of a basket: a product, and how many of it."""

    product: Name
    quantity: Quantity = 1


class Contents(Model):
    """What a basket holds, and whom it is for."""

    items: tuple[Item, ...] = Field(min_length=1, max_length=MAX_BASKET_LINES)
    deliver_to: Name
    note: Note | None = None
    recipient: Name | None = None


class Basket(Contents):
    """Products for one place, which arrive together where one robot can bring them all."""

    deliver_at: DeliverAt | None = Field(None, description=_DELIVER_AT)
    deliver_in: Offset | None = Field(None, description="When it is wanted, in seconds from now on the fleet clock.")


class RecurringBasket(Contents):
    """A basket that is delivered again and again, at the times that `repeat` names."""

    repeat: Name = Field(description="Such as `weekdays at 12:00`, `daily at 9:30` or `mon, wed at 15:00`.")


class WholeJob(Job):
    """A job as in a scenario file, with times in seconds from now on the fleet clock. Operators only."""

    id: Name = Field(default_factory=lambda: Submission.UNNAMED, description="By default the queue names the job.")


class WrappedJob(Model):
    """A whole job, as in the ROS service."""

    job: WholeJob


class JobIds(Model):
    """Some jobs, by id."""

    ids: tuple[Annotated[Name, Strict()], ...] = Field(min_length=1, max_length=MAX_CANCELLED)


class Amendment(Model):
    """A change to a queued job. What is left out stays as it is."""

    priority: Positive | None = None
    robot: Name | None = Field(None, description="The one robot that may do the job; null lets any.")


class Home(Model):
    """True sends a robot home, and false releases it for work again."""

    home: StrictBool


class Decision(Model):
    """What to do about a step whose outcome is unknown."""

    decision: Literal["retry", "done", "fail"] = Field(description="Do the step again, count it as done, or give up.")


class Rescue(Model):
    """Where a robot that was moved by hand now stands."""

    place: Name = Field(description="Where a person has put the robot.")


class Cleared(Model):
    """Which leftovers a person has taken out of a robot."""

    job: Name | None = Field(None, description="Only what this job has left. By default all.")


class Opened(Model):
    """Which compartment of a robot staff want to open."""

    job: Name = Field(description="The job that is in it, or has left something in it.")


class TakeBack(Model):
    """What becomes of the jobs that are taken back from a robot."""

    fail: StrictBool = Field(False, description="Fail the robot's jobs instead of starting them again.")


class Paused(Model):
    """True pauses a robot, and false lets it go on."""

    paused: StrictBool


class Stopped(Model):
    """True halts the whole fleet, and false lets it go on."""

    stopped: StrictBool


class AlarmState(Model):
    """True raises the alarm, and false ends it."""

    alarm: StrictBool
    force: StrictBool = Field(False, description="End it even though another source has not said that it is over.")


class Charge(Model):
    """True sends a robot to charge, and false withdraws that."""

    charge: StrictBool = True


class PassageState(Model):
    """A door or a lift, and whether it is to be closed to robots or open."""

    kind: Literal["door", "lift"]
    name: Name
    closed: StrictBool


class LaneState(Model):
    """Two neighbouring locations, and whether the lanes between them are to be closed or open."""

    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    closed: StrictBool
