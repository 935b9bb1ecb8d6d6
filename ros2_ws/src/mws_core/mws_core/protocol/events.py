"""The lines that a fleet logs."""

from dataclasses import dataclass

from mws_core.model.plan import Action


@dataclass(frozen=True)
class Event:
    """Something that happened, as a line of `text` for people.

    Attributes:
        source: A robot's name, or that of a node, such as "queue" or "planner".
        warning: An operator should look. The queue keeps such an event as an `Alert`.
        job: The id of the job that it concerns, if any.
        time: Seconds on the source's own clock.
        done: The action that ended, if one did, with its measured times on that clock.
    """

    source: str
    text: str
    warning: bool = False
    job: str = ""
    time: float = 0
    done: tuple[Action, ...] = ()
