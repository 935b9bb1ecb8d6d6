"""A problem as a PDDL 2.1 domain and problem, and a planner's answer as a temporal plan."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator

from mws_core import Action, InputError, Job, Plan, Problem
from mws_core.rules.load import WHOLE_ROBOT
from mws_core.verify.validate import violations
from mws_planner.rules import refuse_unhandled
from mws_planner.supertree import Supertree, Task

INSTANT = 0.001
"""The seconds given to what takes no time, as planners refuse durative actions of length 0."""
TOLERANCE = 0.02
"""Planners print times to two or three decimals."""
TIMED_ACTION = re.compile(r"\s*(\d+(?:\.\d*)?)\s*:\s*\(([^()]+)\)\s*\[")


def _names(prefix: str, names: Iterable[str]) -> dict[str, str]:
    """PDDL names. The number keeps apart names that differ only in case or in characters that PDDL lacks."""
    unique = enumerate(dict.fromkeys(names))
    return {name: f"{prefix}{i}_{re.sub('[^a-z0-9]+', '_', name.lower())[:16]}" for i, name in unique}


def _number(seconds: float) -> str:
    return f"{max(seconds, INSTANT):.4f}".rstrip("0").rstrip(".")


def _action(name: str, parameters: str, duration: str, *, needs: list[str], takes: list[str], gives: list[str]) -> str:
    """An action that at its start `needs` and `takes` facts, and at its end `gives` some."""
    conditions = " ".join(f"(at start {fact})" for fact in (*needs, *takes))
    effects = " ".join([*(f"(at start (not {fact}))" for fact in takes), *(f"(at end {fact})" for fact in gives)])
    return (
        f"  (:durative-action {name}\n    :parameters ({parameters})\n    :duration (= ?duration {duration})\n"
        f"    :condition (and {conditions})\n    :effect (and {effects}))"
    )


def _refuse_own_times(problem: Problem) -> None:
    """The export has one table of travel times, which must hold for every robot that gets there at all."""
    for robot in problem.robots:
        own = problem.site_for(robot)
        if own is problem.site:
            continue
        places = {robot.start, robot.end or robot.start}.union(*(job.locations for job in problem.jobs))
        pairs = itertools.permutations(places & own.times_from(robot.start).keys(), 2)
        if not all(math.isclose(own.travel(a, b), problem.site.travel(a, b)) for a, b in pairs):
            cause = f"robot {robot.name} has travel times of its own, which the PDDL export does not handle"
            raise InputError(f"{cause}; remove its `speed`, `avoids` or `uses_lifts`")


class Encoding:
    """The PDDL of one problem. Raises InputError for what PDDL 2.1 cannot say.

    Each step is an action of its own, so that any graph of `needs` takes only plain conjunctions. Before a job's
    first step, the PDDL action `claim` gives it to one robot. If any robot has a capacity, the job then fills one of
    that robot's objects of the PDDL type `slot` until it is finished.
    """

    def __init__(self, problem: Problem) -> None:
        if problem.states:
            raise InputError("the PDDL export starts from idle robots, not from a fleet in mid-work")
        if timed := [job.id for job in problem.jobs if job.deadline is not None]:
            raise InputError(f"job {timed[0]} has a deadline, and PDDL 2.1 has no soft deadlines; remove it to export")
        refuse_unhandled(problem, (), "the PDDL export")
        if not problem.jobs:
            raise InputError("there are no jobs to export")
        _refuse_own_times(problem)
        self._problem = problem
        self._tree = Supertree(problem)
        tasks = self._tree.all_tasks()
        ends = [place for robot in problem.robots for place in (robot.start, robot.end) if place]
        self._robots = _names("r", (robot.name for robot in problem.robots))
        self._jobs = _names("j", self._tree.jobs)
        self._places = _names("p", [*ends, *(task.location for task in tasks if task.location)])
        self._machines = _names("m", (task.machine for task in tasks if task.machine))
        self._steps = {task: f"{self._jobs[task.job]}_{task.key[0]}{task.key[1]}" for task in tasks}
        self._limited = any(map(self._tree.limits, problem.robots))

    @property
    def omissions(self) -> list[str]:
        """What the export leaves out, though a plan that ignores it is still valid."""
        return ["priorities, as PDDL 2.1 minimises only the makespan"] if self._tree.dues else []

    def domain(self) -> str:
        """The text of domain.pddl. It names this problem's jobs and steps, so it serves no other problem."""
        named = {"job": self._jobs, "place": self._places, "machine": self._machines}
        constants = {kind: [*names.values()] for kind, names in named.items() if names}
        constants["step"] = [*self._steps.values()]
        # SGPlan refuses a type that has no object.
        types = ["robot", *constants, *(["slot"] if self._limited else [])]
        return "\n".join(
            [
                "(define (domain mobile_workstations)",
                "  (:requirements :typing :durative-actions :fluents)",
                f"  (:types {' '.join(types)})",
                "  (:constants",
                *(f"    {' '.join(names)} - {kind}" for kind, names in constants.items()),
                "  )",
                "  (:predicates",
                *(f"    {predicates}" for predicates in self._predicates()),
                "  )",
                "  (:functions (travel ?a ?b - place))",
                *self._actions(),
                ")\n",
            ]
        )

    def _predicates(self) -> Iterator[str]:
        yield "(is_at ?r - robot ?p - place) (way ?a ?b - place) (still ?r - robot)"
        yield "(able ?r - robot ?j - job) (has ?r - robot ?j - job) (released ?j - job)"
        yield "(todo ?s - step) (done ?s - step)"
        if self._machines:
            yield "(free ?r - robot ?m - machine)"
        if any(job.release for job in self._problem.jobs):
            yield "(announced ?j - job)"
        if self._limited:
            yield "(vacant ?r - robot ?x - slot) (fills ?j - job ?r - robot ?x - slot) (finished ?j - job)"

    def problem(self) -> str:
        """The text of problem.pddl: the robots, the first facts, and the goal of every step done in the least time."""
        robots = self._problem.robots
        goals = [f"(done {step})" for step in self._steps.values()]
        goals += [f"(is_at {self._robots[robot.name]} {self._places[robot.end]})" for robot in robots if robot.end]
        slots = f" {' '.join(f'slot{i}' for i in range(len(self._jobs)))} - slot" if self._limited else ""
        return "\n".join(
            [
                "(define (problem jobs)",
                "  (:domain mobile_workstations)",
                f"  (:objects {' '.join(self._robots.values())} - robot{slots})",
                "  (:init",
                *(f"    {fact}" for fact in self._facts()),
                "  )",
                "  (:goal (and",
                *(f"    {goal}" for goal in goals),
                "  ))",
                "  (:metric minimize (total-time)))\n",
            ]
        )

    def read_plan(self, text: str) -> Plan:
        """The last plan in a planner's output. Raises InputError unless there is one, and it is valid."""
        lines = map(TIMED_ACTION.match, filter(str.strip, text.splitlines()))
        blocks = [list(block) for is_plan, block in itertools.groupby(lines, key=bool) if is_plan]
        if not blocks:
            raise InputError("the planner's output has no plan: no line is like `0.0: (action ...) [1.0]`")
        timed = [(float(line[1]), line[2].lower().split()) for line in blocks[-1] if line]
        timed.sort(key=lambda action: action[0])
        actions = tuple(self._read_actions(timed))
        plan = Plan(max((action.end for action in actions), default=0), actions)
        if broken := violations(self._problem, plan, TOLERANCE):
            raise InputError("\n".join(["the planner's plan is not valid:", *broken[:10]]))
        return plan

    def _read_actions(self, timed: list[tuple[float, list[str]]]) -> Iterator[Action]:
        robots = {pddl: name for name, pddl in self._robots.items()}
        places = {pddl: name for name, pddl in self._places.items()}
        tasks = {f"do_{step}": task for task, step in self._steps.items()}
        for start, words in timed:
            match words:
                case ["move", robot, a, b] if robot in robots and {a, b} <= places.keys():
                    drive = self._problem.site.travel(places[a], places[b])
                    yield Action(robots[robot], "move", start, drive, location=places[b])
                case [name, robot] if name in tasks and robot in robots:
                    yield tasks[name].action(robots[robot], start)
                case [name, *_] if name.startswith(("claim", "release_", "finish_")):
                    pass
                case _:
                    raise InputError(f"the planner's plan has the unknown action ({' '.join(words)})")

    def _actions(self) -> Iterator[str]:
        yield _action(
            "move",
            "?r - robot ?a ?b - place",
            "(travel ?a ?b)",
            needs=["(way ?a ?b)"],
            takes=["(is_at ?r ?a)", "(still ?r)"],
            gives=["(is_at ?r ?b)", "(still ?r)"],
        )
        yield self._assignment()
        for job in self._problem.jobs:
            if job.release:
                yield self._release(job)
            yield from map(self._step, self._tree.tasks[job.id])
            if self._limited:
                yield self._finish(job)

    def _assignment(self) -> str:
        parameters = "?r - robot ?j - job"
        takes = ["(released ?j)"]
        gives = ["(has ?r ?j)"]
        if self._limited:
            parameters += " ?x - slot"
            takes.append("(vacant ?r ?x)")
            gives.append("(fills ?j ?r ?x)")
        return _action("claim", parameters, _number(0), needs=["(able ?r ?j)"], takes=takes, gives=gives)

    def _release(self, job: Job) -> str:
        """PDDL 2.1 has no facts that become true at a time, so an action lasts until the release."""
        name = self._jobs[job.id]
        takes = [f"(announced {name})"]
        gives = [f"(released {name})"]
        return _action(f"release_{name}", "", _number(job.release), needs=[], takes=takes, gives=gives)

    def _finish(self, job: Job) -> str:
        name = self._jobs[job.id]
        return _action(
            f"finish_{name}",
            "?r - robot ?x - slot",
            _number(0),
            needs=[f"(done {self._steps[task]})" for task in self._tree.tasks[job.id]],
            takes=[f"(fills {name} ?r ?x)"],
            gives=["(vacant ?r ?x)", f"(finished {name})"],
        )

    def _step(self, task: Task) -> str:
        step = self._steps[task]
        needs = [f"(has ?r {self._jobs[task.job]})", *(f"(done {self._steps[need]})" for need in task.needs)]
        if task.location:
            needs.append(f"(is_at ?r {self._places[task.location]})")
        resource = f"(free ?r {self._machines[task.machine]})" if task.machine else "(still ?r)"
        takes = [f"(todo {step})", resource]
        gives = [f"(done {step})", resource]
        return _action(f"do_{step}", "?r - robot", _number(task.duration), needs=needs, takes=takes, gives=gives)

    def _facts(self) -> Iterator[str]:
        for robot in self._problem.robots:
            name = self._robots[robot.name]
            yield f"(is_at {name} {self._places[robot.start]}) (still {name})"
            yield from (
                f"(free {name} {pddl})" for machine, pddl in self._machines.items() if machine in robot.machines
            )
            if self._limited:
                limit = self._tree.limits(robot).get(WHOLE_ROBOT)
                yield " ".join(f"(vacant {name} slot{i})" for i in range(len(self._jobs))[:limit])
        for job in self._problem.jobs:
            name = self._jobs[job.id]
            yield f"({'announced' if job.release else 'released'} {name})"
            yield " ".join(f"(able {self._robots[robot.name]} {name})" for robot in self._tree.able[job.id])
            yield " ".join(f"(todo {self._steps[task]})" for task in self._tree.tasks[job.id])
        for a, b in itertools.permutations(self._places, 2):
            if (drive := self._problem.site.travel(a, b)) < math.inf:
                pair = f"{self._places[a]} {self._places[b]}"
                yield f"(way {pair}) (= (travel {pair}) {_number(drive)})"
