"""Notices two executors that run under one name."""

from dataclasses import dataclass

from mws_core.protocol import RobotStatus
from mws_core.runtime.clock import Clock, Pace


@dataclass
class _Voice:
    """One executor process, as heard."""

    first: float
    last: float
    sequence: int


class DuplicateNames:
    """After a restart, a few statuses of the old process may still arrive. Those of a namesake keep coming."""

    def __init__(self, clock: Clock, pace: Pace) -> None:
        self._clock = clock
        self._pace = pace
        self._voices: dict[str, dict[str, _Voice]] = {}

    def hear(self, status: RobotStatus) -> None:
        now = self._clock()
        voices = self._voices.setdefault(status.name, {})
        voice = voices.setdefault(status.instance or status.journal, _Voice(now, now, status.sequence))
        if status.sequence > voice.sequence:
            voice.last = now
            voice.sequence = status.sequence
        for instance, other in list(voices.items()):
            if now - other.last > self._pace.silence or (other is voice and status.state == "lost"):
                del voices[instance]

    def doubled(self, name: str) -> bool:
        """Whether two processes of this name have both been heard for some time."""
        voices = sorted(self._voices.get(name, {}).values(), key=lambda voice: voice.first)
        if len(voices) < 2:
            return False
        newest = voices[-1]
        overlap = min(newest.last, max(voice.last for voice in voices[:-1])) - newest.first
        return overlap > 3 * self._pace.heartbeat

    def has_taken_over(self, status: RobotStatus) -> bool:
        """Whether this process has been heard for long, and no other of its name is any more."""
        voices = self._voices.get(status.name, {})
        voice = voices.get(status.instance)
        return voice is not None and len(voices) == 1 and voice.last - voice.first > self._pace.silence

    def forget(self, name: str) -> None:
        self._voices.pop(name, None)
