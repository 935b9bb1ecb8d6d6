"""A problem with stations as the kernels see it: tables of records that no search changes."""

from typing import NamedTuple

from mws_planner.search.jit.compiling import inlined
from mws_planner.search.tables.model import Record, Table, record

NONE = -1
EPSILON = 1e-7
"""Costs that differ by less are equal."""
NO_WAY = 1e10
"""The seconds of a drive for which there is no way. It is finite, so that differences of times stay numbers."""
TOO_FAR = 1_000_000
"""The number of transfers where none will do."""
BATTERY = 0
"""A **supply** is what a robot runs out of: its battery, or a stock. The stocks are numbered from 1."""

STEP = record(
    duration="f8",
    ready="f8",  # the job's release, its own `not_before`, or the end of a started prerequisite
    fresh_for="f8",  # may be infinite
    latest="f8",  # it must start by then, or the item of a started prerequisite is stale
    place="i4",  # NONE for a process
    machine_name="i4",  # the number of its machine's name; NONE for a stop
    needs_from="i4",  # its range in `needs`
    needs_to="i4",
    is_delivery="?",
    uses_stock="?",
    needs_fresh="?",  # whether any prerequisite, started or not, can go stale
)
"""A step that has not started."""
STAGE = record(
    rest="f8",  # the least time that the job takes from here on
    step="i4",  # NONE at the job's end
    row="i4",  # of `distances`
    follows="?",  # whether the step needs the one before it
)
"""A point between two steps of a job, in one order of them. It is named after the step that comes next."""
JOB = record(
    since="f8",  # these four are a `mws_core.model.costs.Cost`
    weight="f8",
    due="f8",
    late_weight="f8",
    floor="f8",  # when its started steps, and a transfer that is under way, have ended
    slots="i8",  # the compartments that its started processes take on the robot that has it
    holder="i4",  # the workstation that has it, or NONE
    count="i4",  # of its steps
    stages_from="i4",  # each order of its steps has `count` + 1 rows of `stages`, from this one on
    orders="i4",
    basket="i4",  # the first job of its basket, or NONE; the others follow that one
    basket_size="i4",
    first_machine="i4",  # the `machine_name` of its first step, or NONE
    is_serial="?",  # whether each step needs the one before it
)
WORKSTATION = record(
    free="f8",  # when a robot's base is free
    transfer="f8",  # a station's seconds for one
    idle="f8",  # the watts that a robot always draws
    driving="f8",  # and those on top while it drives
    charging_rate="f8",  # the watts that its strongest charger gains it
    limited="i8",  # a bit for each compartment that it has a limit on
    whole="i8",  # the bit of its `capacity`, or 0
    place="i4",
    end="i4",  # where a robot must end: without an `end`, a place that is no distance from anywhere
    site="i4",  # its table in `travel`
    machines_from="i4",  # its range in `machines`
    machines_to="i4",
    has_battery="?",
    is_measured="?",  # whether it must keep its reserve even if it has nothing to do
)
MACHINE = record(free="f8", watts="f8", slot="i8")
"""A machine or a charger: when it is free, what it draws from a battery, and the bit of its `slots` or 0."""
SOURCE = record(seconds="f8", watts="f8", supply="i4", place="i4", machine="i4")
"""A place that fills a supply: a refill takes `seconds`, and a charger gives `watts` and has a row of `machines`."""
LEAVING = record(end="f8", compartments="i8", robot="i4")
"""A job on board whose steps have all started."""


@inlined
def plain(number: Record) -> int:
    """`number` as a plain integer. Numba would compile a callee anew for each constant that it is given."""
    return int(number + 0)


@inlined
def job_cost(job: Record, end: float) -> float:
    """The weighted seconds that `job` costs if it ends at `end`."""
    return float(job.weight * max(0.0, end - job.since) + job.late_weight * max(0.0, end - job.due))


class Model(NamedTuple):
    """A whole problem. Its first seven tables hold the records of those names."""

    steps: Table
    stages: Table
    jobs: Table
    workstations: Table
    machines: Table
    sources: Table
    leaving: Table
    needs: Table
    """In each step's range: the numbers of its prerequisites that have not started."""
    distances: Table
    """By a stage's row and workstation: the transfers to a workstation that may do its step. See `rules.chains`.

    One more column has the least of the stations'.
    """
    takers: Table
    """By job and workstation: whether the job may be passed to it."""
    bringers: Table
    """By job and robot: whether that robot can bring the job's whole basket."""
    meets: Table
    """By robot and workstation: whether the robot can come to that station."""
    machine_of: Table
    """By workstation and a machine's name: its row in `machines`, or NONE."""
    limits: Table
    """By robot and compartment: how many jobs it holds at once."""
    travel: Table
    """By site, place and place: the seconds of the drive."""
    to_charger: Table
    """By robot and place: the seconds to the nearest charger that it may use."""
    uses: Table
    """By step and supply."""
    present: Table
    """By robot and supply: what it has at time 0, less what is under way. A battery's reserve does not count."""
    full: Table
    """By robot and supply."""
    source_free: Table
    """By robot and source: when it may first use it, which may be never."""
    robots: int
    """How many of the workstations are robots."""
    floor: float
    """When all that has started ends."""
    perishable: bool
    """Whether any item can go stale."""
    supplied: bool
    """Whether any robot has a battery, or any step uses a stock."""
    under_way: bool
    """Whether any job is on board at time 0."""
