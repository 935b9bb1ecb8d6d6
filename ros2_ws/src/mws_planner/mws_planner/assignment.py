"""Which robots a solver may give each job to. Every solver asks here, and this asks `mws_core.rules.eligibility`."""

from collections import Counter
from typing import NoReturn

from mws_core import InputError, Job, Problem, Robot
from mws_core.errors import suggestion
from mws_core.rules.admission import check_job
from mws_core.rules.eligibility import Candidates, objection


def holders(problem: Problem) -> dict[str, Robot]:
    """By the id of each job that is on board, its robot. Raises InputError if two robots have the same job."""
    found: dict[str, Robot] = {}
    for robot in problem.robots:
        for job_id in problem.state(robot).on_board:
            if found.setdefault(job_id, robot) is not robot:
                raise InputError(f"job {job_id} is on board both {found[job_id].name} and {robot.name}")
    return found


def check_fleet(problem: Problem) -> None:
    """Raise InputError if names in `problem` repeat, a workstation is off its site, or two have one job."""
    _check_names(problem)
    for robot in problem.robots:
        _check_places(problem, robot)
    held = {job_id: robot.name for job_id, robot in holders(problem).items()}
    for station in problem.stations:
        if station.location not in problem.site.locations:
            hint = suggestion(station.location, problem.site.locations)
            raise InputError(f'station {station.name}: there is no place "{station.location}"{hint}')
        for job_id in problem.station_state(station).holding:
            if held.setdefault(job_id, station.name) != station.name:
                raise InputError(f"job {job_id} is both with {held[job_id]} and at {station.name}")


def able_robots(problem: Problem) -> dict[str, tuple[Robot, ...]]:
    """By job, the robots that may do it. Raises InputError, with the cause, for a problem that has no plan."""
    check_fleet(problem)
    holder_of = holders(problem)
    candidates = Candidates(problem.site, problem.robots, problem.states)
    able: dict[str, tuple[Robot, ...]] = {}
    for job in problem.jobs:
        holder = holder_of.get(job.id)
        if not job.deliver:
            _refuse(problem, job, None)
        if holder and problem.state(holder).on_board[job.id].keys() >= job.steps.keys():
            able[job.id] = (holder,)  # nothing of it is left to ask about
        else:
            able[job.id] = candidates.for_job(job).robots or _refuse(problem, job, holder)
    return able


def _refuse(problem: Problem, job: Job, holder: Robot | None) -> NoReturn:
    if holder and (found := objection(job, holder, problem.state(holder), problem.site)):
        raise InputError(f"job {job.id} is on board {holder.name}, but {found.cause}", found.fault.field)
    check_job(job, problem.site, problem.robots, problem.states)
    raise AssertionError(f"job {job.id} is admitted, though no robot may do it")


def _check_names(problem: Problem) -> None:
    if problem.jobs and not problem.robots:
        raise InputError("there are jobs, but no robot")
    robots = [robot.name for robot in problem.robots]
    workstations = robots + [station.name for station in problem.stations]
    for kind, names in (("jobs", [job.id for job in problem.jobs]), ("robots", robots), ("workstations", workstations)):
        if len(set(names)) < len(names):
            raise InputError(f'two {kind} are called "{Counter(names).most_common(1)[0][0]}"')


def _check_places(problem: Problem, robot: Robot) -> None:
    known = problem.site.locations
    here = problem.state(robot).location
    for place in (here, robot.end or here):
        if place not in known:
            raise InputError(f'robot {robot.name}: there is no place "{place}"{suggestion(place, known)}')
    if robot.end and not problem.site_for(robot).reaches(here, robot.end):
        raise InputError(f'robot {robot.name}: no way leads from "{here}" to its end, "{robot.end}"')
