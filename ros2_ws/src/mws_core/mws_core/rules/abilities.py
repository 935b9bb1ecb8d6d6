"""Which workstations can do one step of a job, and which robots can come to a station. `chains` builds on this.

The workstations of a problem are numbered, its robots first and then its stations. A set of them is an integer with
one bit for each: 0b101 is the first and the third.
"""

import math
from collections.abc import Iterator

from mws_core.errors import Fault
from mws_core.model.drivers.payload_limits import payload_limits
from mws_core.model.jobs import Deliver, Job, Process, Step, StepKey
from mws_core.model.own_site import site_for
from mws_core.model.problem import Problem
from mws_core.model.robots import Robot
from mws_core.model.stations import Station
from mws_core.rules.eligibility import no_way
from mws_core.rules.endurance import Endurance
from mws_core.rules.load import WHOLE_ROBOT, compartments, limits
from mws_core.rules.stock import lack_of_stock, steps_beyond_a_full_stock

Workstations = int
"""A set of workstations, with one bit for each."""


def members(workstations: Workstations) -> Iterator[int]:
    """The numbers of the `workstations`, from the lowest."""
    return (number for number in range(workstations.bit_length()) if workstations >> number & 1)


class Abilities:
    """What each workstation of a `problem` can do, from the state that it is in. The problem's jobs play no part.

    Attributes:
        workstations: The robots and then the stations.
        robots: The set of all robots.
        stations: The set of all stations.
        visitors: By a station's number, the robots that can come to it.
        sites: By a robot's number, the site with only the lanes that it may take, and its own times.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.workstations: tuple[Robot | Station, ...] = (*problem.robots, *problem.stations)
        self.robots: Workstations = (1 << len(problem.robots)) - 1
        self.stations: Workstations = (1 << len(self.workstations)) - 1 - self.robots
        self.sites = [site_for(robot, problem.site) for robot in problem.robots]
        self._states = [problem.state(robot) for robot in problem.robots]
        self._spaces = [limits(r, state.occupied) for r, state in zip(problem.robots, self._states, strict=True)]
        self._endurances = [self._endurance(number) for number in range(len(problem.robots))]
        self._refusals = [state.refused for state in self._states]
        self._refusals += [problem.station_state(station).refused for station in problem.stations]
        self._with_payloads = [number for number, each in enumerate(self.workstations) if each.payloads]
        self._doers: dict[tuple[object, ...], Workstations] = {}
        self._usable = sum(1 << number for number in range(len(self.workstations)) if not self._lack(number))
        self.visitors = {
            number: self._able(Deliver.model_construct(location=station.location, duration=station.transfer))
            for number, station in enumerate(problem.stations, len(problem.robots))
        }

    def takers(self, job: Job) -> Workstations:
        """The workstations that may be given `job`, by a transfer or for its first step."""
        if job.robot is None and not any(self._refusals) and compartments(job):
            return self._usable
        return sum(1 << number for number in range(len(self.workstations)) if not self.refusal(number, job))

    def doers(self, job: Job, holder: int | None = None) -> dict[StepKey, Workstations]:
        """For each step of `job`, the workstations that can do it once they have the job.

        What is on board must be finished, so a robot that is the job's `holder` is not asked about its battery.
        """
        found = {key: self._able(step) for key, step in job.steps.items()}
        if holder is not None and holder < len(self._states):
            for key, step in job.steps.items():
                if not self._objection(holder, step):
                    found[key] |= 1 << holder
        for number in self._with_payloads:
            for index in range(len(job.process)):
                if found["process", index] >> number & 1 and self._payload_limit(number, job, index):
                    found["process", index] &= ~(1 << number)
        return found

    def refusal(self, number: int, job: Job) -> str | None:
        """Why the workstation of this `number` may not be given `job`; None if it may."""
        workstation = self.workstations[number]
        if isinstance(workstation, Robot) and job.robot not in (None, workstation.name):
            return f'is only for the robot "{job.robot}"'
        if isinstance(workstation, Robot) and not compartments(job):  # such as a return, which empties a full robot
            return self._refusals[number].get(job.id)
        return self._lack(number) or self._refusals[number].get(job.id)

    def fault(self, number: int, job: Job, key: StepKey) -> Fault | None:
        """Why the workstation of this `number` cannot do step `key` of `job`; None if it can."""
        step = job.steps[key]
        cause = self._objection(number, step) or self._beyond_means(number, step)
        if cause:
            return Fault((*key, "machine" if key[0] == "process" else "location"), cause)
        return self._payload_limit(number, job, key[1]) if key[0] == "process" else None

    def _able(self, step: Step) -> Workstations:
        """The workstations that can do `step`, were it of any job."""
        where = step.machine if isinstance(step, Process) else step.location
        key = isinstance(step, Process), where, step.duration, step.uses
        if key not in self._doers:
            numbers = range(len(self.workstations))
            able = (n for n in numbers if not self._objection(n, step) and not self._beyond_means(n, step))
            self._doers[key] = sum(1 << number for number in able)
        return self._doers[key]

    def _lack(self, number: int) -> str | None:
        """Why a workstation can be given no job that takes a space."""
        workstation = self.workstations[number]
        if isinstance(workstation, Station):
            in_service = self._problem.station_state(workstation).in_service
            return None if in_service else f"needs {workstation.name}, which is out of service"
        if self._spaces[number].get(WHOLE_ROBOT, 1) < 1:
            return f"finds no place, as {workstation.name} is full of items that wait"
        return None

    def _objection(self, number: int, step: Step) -> str | None:
        """What a workstation's machines, and a robot's ways and stock, rule out."""
        workstation = self.workstations[number]
        if isinstance(step, Process) and step.machine not in workstation.machines:
            return f'needs the machine "{step.machine}", which {workstation.name} lacks'
        if isinstance(workstation, Station):
            return self._lack(number) if isinstance(step, Process) else f"needs a robot at {step.location}"
        if not isinstance(step, Process) and (cause := self._no_way_to(number, step.location)):
            return cause
        return self._lack_of_stock(number, step)

    def _no_way_to(self, number: int, place: str) -> str | None:
        robot = self._problem.robots[number]
        site = self.sites[number]
        state = self._states[number]
        if place not in site.locations:
            return f'stops at "{place}", which is no place on the site of {robot.name}'
        for source, target in ((state.location, place), (place, robot.end or place)):
            if not site.reaches(source, target):
                return f"is unreachable for {robot.name}: {no_way(site, source, target)}"
        if state.side is not None and place not in state.side:
            return f'would strand {robot.name}: no way leads back from "{place}"'
        return None

    def _lack_of_stock(self, number: int, step: Step) -> str | None:
        if not step.uses:
            return None
        robot = self._problem.robots[number]
        state = self._states[number]
        alone = Job.model_construct(
            id="step", deliver=(Deliver.model_construct(location="", duration=0, uses=step.uses),)
        )
        fault = next(steps_beyond_a_full_stock(alone, (), robot), None)
        fault = fault or lack_of_stock(alone, (), robot, state, self.sites[number])
        return fault.cause if fault else None

    def _beyond_means(self, number: int, step: Step) -> str | None:
        """What a robot's slots and its battery rule out for a job that is not on board yet."""
        if number >= len(self._states):
            return None
        if isinstance(step, Process) and self._spaces[number].get(step.machine, math.inf) < 1:
            return (
                f"finds no place, as the {step.machine} of {self.workstations[number].name} is full of items that wait"
            )
        endurance = self._endurances[number]
        fault = endurance and endurance.fault(_job_of(step, self._states[number].location))
        return fault.cause if fault else None

    def _payload_limit(self, number: int, job: Job, index: int) -> Fault | None:
        workstation = self.workstations[number]
        others = job.steps.keys() - {("process", index)}
        return next(payload_limits(job, workstation.name, workstation.payloads, others), None)

    def _endurance(self, number: int) -> Endurance | None:
        robot = self._problem.robots[number]
        if robot.battery is None:
            return None
        return Endurance(robot.name, robot.battery, self._states[number], self.sites[number])


def _job_of(step: Step, here: str) -> Job:
    """A job that takes no more energy than `step` does, for a robot that stands at `here`."""
    if isinstance(step, Process):
        alone = Process.model_construct(machine=step.machine, duration=step.duration)
        stop = Deliver.model_construct(location=here, duration=0)
        return Job.model_construct(id="step", process=(alone,), deliver=(stop,))
    stop = Deliver.model_construct(location=step.location, duration=step.duration)
    return Job.model_construct(id="step", deliver=(stop,))
