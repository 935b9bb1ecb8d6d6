"""What an operator can tell one robot. Each command returns a sentence for that person, or raises the reason why not.

Confirming a step, and deciding how one ended, need only the steps: they are methods of `StepExecutor`.
"""

from mws_core import InputError
from mws_core.errors import suggestion
from mws_core.protocol import ConflictError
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
    return text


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
