"""A job as the API shows it: what the queue, the plan and its robot each know of it, put together."""

import dataclasses
from typing import Literal, NamedTuple

from pydantic import BaseModel, Field

from mws_core.model.jobs import Kind, Process
from mws_core.protocol import OPEN_STATES, JobForecast, JobState, JobStatus, StepStatus
from mws_core.rules.handovers import as_told_to_customer, loading_of, taking_of
from mws_core.rules.lateness import came_late, is_late
from mws_web.mirror import CustomerStatus, Mirror, Notice
from mws_web.notify.notices import ending_of
from mws_web.wording import explanation


class _StepProgress(NamedTuple):
    """What changes in a `StepView` as its robot works. The fields are those of that class."""

    state: str = "pending"
    detail: str = ""
    confirmable: bool = False
    for_staff: bool = False
    compartment: str | None = None
    opened: bool = False

    @staticmethod
    def of(step: StepStatus) -> "_StepProgress":
        compartment = step.compartment or None
        return _StepProgress(step.state, step.detail, step.confirmable, step.for_staff, compartment, step.opened)


Progress = dict[tuple[Kind, int], _StepProgress]
"""How far each started step has got."""


class StepView(BaseModel):
    """A fetch, process or delivery of a job, and how far it has got. Times are in fleet seconds."""

    item: str | None
    location: str | None = None
    machine: str | None = None
    duration: float
    needs: list[str] | None = None
    fresh_for: float | None = None
    not_before: float | None = None
    state: Literal["pending", "running", "waiting", "done", "unknown"]
    detail: str
    confirmable: bool = Field(description="A person can end it by confirming.")
    on_board: bool = Field(True, description="False for a process whose machine a station has.")
    for_staff: bool = Field(False, description="It waits for staff, and its customer cannot confirm it.")
    compartment: str | None = Field(None, description="The locked one to open, before it can be confirmed.")
    opened: bool = Field(False, description="That has been unlocked for it.")


class JobView(BaseModel):
    """An order and how far it has got.

    Times are seconds on the fleet clock, but `release` and `deadline` count from `submitted_at`.
    """

    id: str
    state: JobState
    robot: str | None = Field(description="The robot that claimed it.")
    planned_robot: str | None = Field(description="The robot that the plan gives it to; this may change.")
    arrival: float | None = Field(description="When its last delivery starts, by the plan.")
    waiting: str = Field(description="Why it cannot go on just now.")
    reason: str = Field(description="Why it failed, or what a cancellation left on board.")
    cancelling: bool = Field(description="Cancelled, but its robot has not yet said that it stopped.")
    product: str | None
    deliver_to: str = Field(description="The place of its last delivery.")
    owner: str | None
    document: str | None
    release: float
    deadline: float | None
    priority: float
    attempt: int
    submitted_at: float
    submitted_utc: float = Field(description="Unix time.")
    finished_at: float | None
    fetch: list[StepView]
    process: list[StepView]
    deliver: list[StepView]
    note: str | None = None
    recipient: str | None = None
    basket: str | None = Field(None, description="The id of the first job of those that were ordered together.")
    recurring: str | None = Field(None, description="The recurring order that it comes from.")
    deliver_at_utc: float | None = Field(None, description="The Unix time for which it was booked.")
    named_robot: str | None = Field(None, description="The one robot that may do it.")
    explanation: str | None = Field(None, description="Why it waits or has failed, in words for a customer.")
    notice: Notice | None = Field(None, description="The latest news of it, as the webhook tells it.")
    waits_until: float | None = Field(None, description="When the robot that now waits for a person stops waiting.")
    stale: bool = Field(False, description="An item has outlasted its `fresh_for`.")
    place: str = Field("", description="The place that it was ordered for. A tray is collected there, not delivered.")
    late: bool = Field(False, description="It came late or, while it is open, the plan says that it will.")
    retry_of: str | None = Field(None, description="The failed job that it replaces.")
    station: str | None = Field(None, description="The station at which it lies, or at which it ended.")
    loaded_by: str | None = Field(None, description="Who said that it was loaded. A customer is told no other name.")
    loaded_utc: float | None = Field(None, description="When it was, as a Unix time.")
    taken_by: str | None = Field(None, description="Who took it from the robot.")
    taken_utc: float | None = Field(None, description="When, as a Unix time.")
    return_of: str | None = Field(None, description="It is no order, but takes back what this job left on a robot.")

    def for_customer(self) -> "JobView":
        """A copy in which the messages meant for staff are replaced by the `explanation`, or left out."""
        plain = self.explanation or ""
        changes = {
            "fetch": _without_details(self.fetch),
            "process": [step.model_copy(update={"detail": "", "confirmable": False}) for step in self.process],
            "deliver": _without_details(self.deliver),
            "waiting": plain if self.waiting else "",
            "reason": plain if self.state == "failed" else "",
        }
        return self.model_copy(update=changes)


def _without_details(steps: list[StepView]) -> list[StepView]:
    """The `steps` with no `detail`, except where it asks the customer to confirm."""
    not_theirs = {"detail": "", "confirmable": False, "compartment": None}
    return [step if step.confirmable and not step.for_staff else step.model_copy(update=not_theirs) for step in steps]


class _Outlook(NamedTuple):
    """What the plan says of a job: its robot, and either its arrival on the fleet clock or why it has none."""

    robot: str | None = None
    arrival: float | None = None
    waiting: str = ""

    @staticmethod
    def of(forecast: JobForecast) -> "_Outlook":
        # Whole seconds, or each replan's jitter would push every job again.
        arrival = None if forecast.waiting else round(forecast.arrival)
        return _Outlook(forecast.robot or None, arrival, forecast.waiting)


class JobViews:
    """Makes views of jobs from what the `mirror` holds at one moment, so make a new one for each request.

    With `for_customer`, the views hold nothing that is meant only for staff.
    """

    def __init__(self, mirror: Mirror, for_customer: bool = False) -> None:
        self._for_customer = for_customer
        self._customer_statuses = mirror.customer_statuses
        self._fleet_id = mirror.controls.fleet_id
        heard = "planner" not in mirror.silent()  # an old arrival time is worse than none
        self._forecasts = {forecast.job: _Outlook.of(forecast) for forecast in mirror.plan.forecasts if heard}
        workstations = *mirror.fleet.robots, *mirror.fleet.stations
        self._held = {(holder.name, job.id, job.attempt): job for holder in workstations for job in holder.jobs}
        self._fixed_machines = {machine for station in mirror.fleet.stations for machine in station.machines}

    def live_facts(self, status: JobStatus) -> tuple[_Outlook, Progress]:
        """What the plan says of a job, and its robot of its steps. Both are empty once it has finished."""
        if status.state not in OPEN_STATES:
            return _Outlook(), {}
        held = self._held.get((status.robot, status.job.id, status.attempt))
        started = held.steps if held else ()
        progress: Progress = {step.key: _StepProgress.of(step) for step in started}
        return self._forecasts.get(status.job.id, _Outlook()), progress

    def customer_status_of(self, status: JobStatus) -> CustomerStatus:
        """A job's latest notice and its robot's wait. It is empty once the job has finished."""
        return self._customer_statuses.get(status.job.id, CustomerStatus())

    def is_late(self, status: JobStatus) -> bool:
        """Whether a job came late or, while it is open, the plan says that it will."""
        if status.state not in OPEN_STATES:
            return came_late(status)
        arrival = self._forecasts.get(status.job.id, _Outlook()).arrival
        handing_over = status.job.deliver[-1].duration if status.job.deliver else 0
        return arrival is not None and is_late(status, arrival + handing_over)

    def as_listed(self, status: JobStatus) -> JobStatus:
        """The `status` with the robot that the page's queue lists: until one claims the job, the one in the plan."""
        outlook, _ = self.live_facts(status)
        return dataclasses.replace(status, robot=status.robot or outlook.robot or "")

    def of(self, status: JobStatus) -> JobView:
        """The view of the job whose `status` the queue has given."""
        job = status.job
        forecast, progress = self.live_facts(status)
        progress |= {step.key: _StepProgress("done") for step in status.steps_done}
        steps: dict[str, list[StepView]] = {"fetch": [], "process": [], "deliver": []}
        for key, step in job.steps.items():
            fields = progress.get(key, _StepProgress())._asdict()
            fields["on_board"] = not (isinstance(step, Process) and step.machine in self._fixed_machines)
            kind, _ = key
            steps[kind].append(StepView.model_validate(step.model_dump() | fields))
        customer_status = self.customer_status_of(status)
        told = as_told_to_customer(status) if self._for_customer else status
        loaded_by, loaded_utc = loading_of(told)
        taken_by, taken_utc = taking_of(told)
        view = JobView(
            id=job.id,
            state=status.state,
            robot=None if status.robot == status.station else status.robot or None,
            planned_robot=forecast.robot,
            arrival=forecast.arrival,
            waiting=forecast.waiting,
            reason=status.reason,
            cancelling=status.cancelling,
            product=status.product or None,
            deliver_to=status.destination,
            owner=status.owner or None,
            document=job.document,
            release=job.release,
            deadline=job.deadline,
            priority=job.priority,
            attempt=status.attempt,
            submitted_at=status.submitted_at,
            submitted_utc=status.submitted_utc,
            finished_at=None if status.state in OPEN_STATES else status.finished_at,
            fetch=steps["fetch"],
            process=steps["process"],
            deliver=steps["deliver"],
            note=status.note or None,
            recipient=status.recipient or None,
            basket=status.basket or None,
            recurring=status.recurring or None,
            deliver_at_utc=status.deliver_at_utc or None,
            named_robot=job.robot,
            explanation=explanation(status, forecast.waiting),
            notice=customer_status.notice or ending_of(status, self._fleet_id),
            waits_until=customer_status.waits_until,
            stale=status.stale,
            place=status.ordered_for,
            late=self.is_late(status),
            retry_of=status.retry_of or None,
            loaded_by=loaded_by or None,
            loaded_utc=loaded_utc or None,
            taken_by=taken_by or None,
            taken_utc=taken_utc or None,
            return_of=status.return_of or None,
            station=status.station or None,
        )
        return view.for_customer() if self._for_customer else view
