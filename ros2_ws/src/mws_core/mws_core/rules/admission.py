"""Whether a fleet can do a job at all."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from mws_core.errors import Fault, InputError, suggestion
from mws_core.model.jobs import Job, Process, StepKey
from mws_core.model.problem import Problem, RobotState
from mws_core.model.robots import Robot
from mws_core.model.site import Site
from mws_core.model.stations import Station
from mws_core.rules.chains import Chains
from mws_core.rules.eligibility import Candidates, RejectionReason
from mws_core.rules.eligibility import no_way as no_way

_VERBS = {"fetch": "fetches from", "deliver": "delivers to"}
NOWHERE_TO_END = Fault(("deliver",), "has no `deliver`, which it needs unless the scenario has a station to end at")


def check_job(
    job: Job,
    site: Site,
    robots: Sequence[Robot],
    states: Mapping[str, RobotState] | None = None,
    stations: Sequence[Station] = (),
) -> None:
    """Raise InputError, naming the cause, unless one of the `robots` could do `job` on `site`.

    `states` gives, by name, the state from which to judge each robot. One without a state is idle at its `start`.
    With `stations`, any chain of robots and stations will do.
    """
    for fault in job_faults(job, site, robots, states, stations):
        raise InputError(f"job {job.id} {fault.cause}", fault.field)


def job_faults(
    job: Job,
    site: Site,
    robots: Sequence[Robot],
    states: Mapping[str, RobotState] | None = None,
    stations: Sequence[Station] = (),
) -> Iterator[Fault]:
    """Every reason why no robot could do `job`, with the arguments of `check_job`.

    Each cause continues a sentence that begins with the job's name: `delivers to the unknown place "longe"`.
    """
    names = ((key, step.machine if isinstance(step, Process) else step.location) for key, step in job.steps.items())
    carried = {machine for robot in robots for machine in robot.machines}
    carried |= {machine for station in stations for machine in station.machines}
    known = True
    for fault in unknown_names(names, site.locations, carried, site, bool(stations)):
        known = False
        yield fault
    if known:
        yield from beyond_the_fleet(job, site, robots, states, stations)


def unknown_names(
    names: Iterable[tuple[StepKey, str]],
    locations: Collection[str] | None,
    machines: Collection[str] | None,
    site: Site | None = None,
    has_stations: bool = False,
) -> Iterator[Fault]:
    """A fault for each step that names a place or a machine that does not exist.

    Args:
        names: Each step's key, with its machine if it is a process, or else its location.
        locations: The known locations. With None, locations are not checked.
        machines: The known machines. With None, machines are not checked.
        site: If given, only its places are suggested, and no waypoints.
        has_stations: Whether the fleet has any, for the wording.
    """
    for (kind, i), name in names:
        if kind == "process":
            if machines is not None and name not in machines:
                owner = "robot or station" if has_stations else "robot"
                cause = f'needs the machine "{name}", which no {owner} has{suggestion(name, machines)}'
                yield Fault((kind, i, "machine"), cause)
        elif locations is not None and name not in locations:
            hint = suggestion(name, site.places if site else locations)
            yield Fault((kind, i, "location"), f'{_VERBS[kind]} the unknown place "{name}"{hint}')


def beyond_the_fleet(
    job: Job,
    site: Site,
    robots: Sequence[Robot],
    states: Mapping[str, RobotState] | None = None,
    stations: Sequence[Station] = (),
) -> Iterator[Fault]:
    """One fault if no robot may do `job`, whose places and machines must all be known.

    Of the robots' objections, it gives that of the robot that passed the most checks. With stations, it says
    where the chains break. The arguments are those of `check_job`.
    """
    names = [robot.name for robot in robots]
    if job.robot and job.robot not in names:
        yield Fault(("robot",), f'is for the unknown robot "{job.robot}"{suggestion(job.robot, names)}')
        return
    if stations:
        fleet = Problem(site, tuple(robots), (), states or {}, stations=tuple(stations))
        yield from filter(None, [Chains(fleet).fault(job)])
        return
    if not job.deliver:
        yield NOWHERE_TO_END
        return
    eligibility = Candidates(site, robots, states).for_job(job)
    if eligibility.robots:
        return
    objections = list(eligibility.objections.values())
    if len(objections) != 1 and all(why.reason is RejectionReason.MACHINE for why in objections):
        yield Fault(("process",), f"needs {' and '.join(sorted(job.machines))} on one robot; none has them all")
    else:
        yield max(objections, key=lambda why: why.reason).fault
