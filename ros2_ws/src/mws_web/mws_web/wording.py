"""What customers are told. The fleet's own messages are for staff: they hold ids, commands and others' robots."""

import re

from mws_core.protocol import JobStatus

# The first of these phrases that is in the fleet's message decides. With none, a sentence that is always true is used.
_WAITS = {
    "the alarm is on": "Deliveries go on when the alarm is over.",
    "the fleet is stopped": "Deliveries are paused for now.",
    "it is cancelled": "It is being cancelled.",
    "cut short": "It was interrupted, and staff need to check it.",
    "no open way": "The way is closed just now.",
    " is stuck": "The robot is held up and needs help from staff.",
    " is full": "The robots are busy with other orders.",
}
_FAILURES = {
    "nobody came to take": "Nobody took it from the robot in time.",
    "nobody came to load": "Nobody loaded it onto the robot in time.",
    "the printer": "It could not be printed.",
}
_PLURAL = re.compile(r"[^isu]s$")
_PLURAL_VERBS = {"is": "are", "was": "were", "has": "have", "waits": "wait"}


def label(name: str) -> str:
    """A `name` as it is shown to people: `hot_lunch` as "Hot lunch"."""
    return name[:1].upper() + name[1:].replace("_", " ")


def title_of(status: JobStatus) -> str:
    """What to call an order: its product, or else the last item that its steps name, or else "Order"."""
    if status.product:
        return label(status.product)
    items = [step.item for step in status.job.steps.values() if step.item]
    return label(items[-1] if items else "order")


def sentence_about(status: JobStatus, predicate: str) -> str:
    """An order's title, and a `predicate` such as "is late" in the title's number: "Towels are late"."""
    title = title_of(status)
    verb, _, rest = predicate.partition(" ")
    if _PLURAL.search(title):
        verb = _PLURAL_VERBS.get(verb, verb)
    return f"{title} {verb} {rest}"


def explanation(status: JobStatus, waiting: str) -> str | None:
    """A sentence for the customer on why a job has failed or cannot go on; None if neither is so.

    `waiting` is the planner's message on why it cannot go on, or empty.
    """
    if status.state == "failed":
        return _sentence_for(status.reason, _FAILURES, "Something went wrong on the way.")
    if waiting:
        return _sentence_for(waiting, _WAITS, "It is waiting for a robot that can bring it.")
    return None


def _sentence_for(message: str, sentences: dict[str, str], otherwise: str) -> str:
    return next((sentence for phrase, sentence in sentences.items() if phrase in message), otherwise)
