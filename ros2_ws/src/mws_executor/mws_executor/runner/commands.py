"""What an operator can tell one robot. Each command returns a sentence for that person, or raises the reason why not.

Confirming a step, and deciding how one ended, need only the steps: they are methods of `StepExecutor`.
"""

from mws_core import InputError
from mws_core.errors import suggestion
from mws_core.protocol import ConflictError, NotFoundError
from mws_core.rules.handovers import Person
from mws_executor.jobs.compartments import in_words
from mws_executor.jobs.steps import HANDOVER
from mws_executor.runner.parts import Parts


def rescue(parts: Parts, place: str) -> str:
    """Have the robot go on from `place`, where a person has put it, and try its failed chargers again."""
    locations = parts.controls.open_site.locations
    if place not in locations:
        raise InputError(f'there is no place "{place}"{suggestion(place, locations)}', "place")
    if parts.power:
        parts.power.plug.disconnect()
        parts.power.plug.forget_failures()
    parts.driver.rescue(place)
    text = f"{parts.robot.name} is rescued, and goes on from {place}"
    parts.announcer.say(text)
    return text


def clear_leftovers(parts: Parts, job_id: str) -> str:
    """Forget what the job `job_id` has left on board; with an empty id, what any job has."""
    text = parts.steps.leftovers.clear(job_id)
    parts.announcer.say(text, job=job_id)
    for held in parts.steps.jobs.values():
        if held.leftover and not parts.steps.leftovers.has(held.leftover):
            parts.steps.end(held, "cancelled")
    return text


def open_compartment(parts: Parts, job_id: str, person: Person) -> str:
    """Unlock the compartment of the job `job_id` for a `person` and, in its visit, those of the other items too.

    A customer may have it opened only in their own visit. Staff may at any time that the robot stands.
    """
    robot = parts.robot.name
    compartments = parts.steps.compartments
    names = compartments.holding(job_id)
    if not names:
        raise NotFoundError(f'{robot} has nothing of a job "{job_id}" in a locked compartment', "job_id")
    visit = parts.steps.waiting_with(job_id, person)
    if visit and visit is parts.steps.running.get(HANDOVER):
        names = compartments.open_for([part.held for part in visit.steps], person.name)
    else:
        _require_access(parts, person)
        compartments.unlock(names)
    text = f"{robot} has unlocked {in_words(names)}"
    parts.announcer.say(f"{text} for {person.name}" if person.name else text, job=job_id)
    return text


def _require_access(parts: Parts, person: Person) -> None:
    """Raise ConflictError unless a `person` may open a compartment outside its visit."""
    robot = parts.robot.name
    driver = parts.driver
    memory = parts.journal.memory
    if person.is_customer:
        raise ConflictError("it opens once the robot waits for you")
    is_halted = memory.paused or memory.stopped or driver.stuck
    if driver.report.state == "driving" or (driver.goal and not is_halted):
        raise ConflictError(f"{robot} is on its way; it opens only while it stands")
    if refusal := person.refusal_at(robot, driver.report.place):
        raise ConflictError(refusal)


def set_stock(parts: Parts, stock: str, left: float) -> str:
    """Count so much as `left` of a `stock`, as a person says."""
    text = parts.steps.stock.correct(stock, left)
    parts.announcer.say(text)
    return text


def forget_drain(parts: Parts) -> str:
    """Have the robot learn its battery's real drain afresh."""
    if parts.power is None:
        raise ConflictError(f"{parts.robot.name} has no `battery` in its scenario")
    parts.power.gauge.forget_drain()
    return f"{parts.robot.name} has forgotten its battery's drain, and learns it afresh"
