"""The lines that a fleet logs."""

from dataclasses import dataclass

from mws_core.model.plan import Action


@dataclass(frozen=True)
class Event:
    source: str
    text: str
    warning: bool = False
    job: str = ""
    time: float = 0
    done: tuple[Action, ...] = ()
