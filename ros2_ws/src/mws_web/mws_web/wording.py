"""What customers are told. The fleet's own words are for staff: they hold ids, commands and other people's robots."""

from mws_core.protocol import JobStatus

# The first phrase that the fleet's words hold decides. Words that hold none get a sentence that is always true.
_WAITS = {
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


def label(name: str) -> str:
    """`hot_lunch` as "Hot lunch"."""
    return name[:1].upper() + name[1:].replace("_", " ")


def title_of(status: JobStatus) -> str:
    items = [step.item for step in status.job.steps.values() if step.item]
    return label(status.product or (items[-1] if items else "order"))


def explanation(status: JobStatus, waiting: str) -> str | None:
    """Why a job has failed or cannot go on."""
    if status.state == "failed":
        return _sentence_for(status.reason, _FAILURES, "Something went wrong on the way.")
    if waiting:
        return _sentence_for(waiting, _WAITS, "It is waiting for a robot that can bring it.")
    return None


def _sentence_for(words: str, sentences: dict[str, str], otherwise: str) -> str:
    return next((sentence for phrase, sentence in sentences.items() if phrase in words), otherwise)
