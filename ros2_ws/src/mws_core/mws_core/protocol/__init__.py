"""What the queue, the planner, the executors and traffic control tell each other, as frozen dataclasses.

Each class mirrors the message of the same name in mws_msgs, or the service that it names. That documents every field;
the classes explain those that a reader could not guess. As in ROS, empty text or 0 stands for "none". Times are in
fleet seconds unless a class says otherwise, and a field with `utc` in its name is a Unix time.

It may import `model` and what lies below that.
"""

from mws_core.protocol.claims import AcceptedClaim, Claim, JobReport, Outcome, Report, Verdict, Verdicts
from mws_core.protocol.controls import ClosedLane, ClosedPassage, FleetControls
from mws_core.protocol.events import Event
from mws_core.protocol.history import Alert, AlertPage, DayFigures, Tally
from mws_core.protocol.jobs import (
    FINISHED_STATES,
    OPEN_STATES,
    Cancellation,
    DeadlineSource,
    Handover,
    JobFilter,
    JobPage,
    JobQueue,
    JobState,
    JobStatus,
    Receipt,
    StepEnd,
    StepId,
    Submission,
)
from mws_core.protocol.plans import Activity, Assignment, JobForecast, RobotPlan, TemporalPlan
from mws_core.protocol.power import BatteryStatus, ChargerFault
from mws_core.protocol.recurring import RecurringItem, RecurringOrder
from mws_core.protocol.refusals import REFUSED, ConflictError, NotFoundError, UnavailableError
from mws_core.protocol.robots import (
    FleetStatus,
    HeldJob,
    Leftover,
    Refusal,
    RobotMode,
    RobotStatus,
    StepState,
    StepStatus,
    StockStatus,
    WaitKind,
    is_namespace,
)
from mws_core.protocol.stays import Stay, Transfer
from mws_core.protocol.timings import LearntDemand, LearntTime, Timing

__all__ = [
    "FINISHED_STATES",
    "OPEN_STATES",
    "REFUSED",
    "AcceptedClaim",
    "Activity",
    "Alert",
    "AlertPage",
    "Assignment",
    "BatteryStatus",
    "Cancellation",
    "ChargerFault",
    "Claim",
    "ClosedLane",
    "ClosedPassage",
    "ConflictError",
    "DayFigures",
    "DeadlineSource",
    "Event",
    "FleetControls",
    "FleetStatus",
    "Handover",
    "HeldJob",
    "JobFilter",
    "JobForecast",
    "JobPage",
    "JobQueue",
    "JobReport",
    "JobState",
    "JobStatus",
    "LearntDemand",
    "LearntTime",
    "Leftover",
    "NotFoundError",
    "Outcome",
    "Receipt",
    "RecurringItem",
    "RecurringOrder",
    "Refusal",
    "Report",
    "RobotMode",
    "RobotPlan",
    "RobotStatus",
    "Stay",
    "StepEnd",
    "StepId",
    "StepState",
    "StepStatus",
    "StockStatus",
    "Submission",
    "Tally",
    "TemporalPlan",
    "Timing",
    "Transfer",
    "UnavailableError",
    "Verdict",
    "Verdicts",
    "WaitKind",
    "is_namespace",
]
