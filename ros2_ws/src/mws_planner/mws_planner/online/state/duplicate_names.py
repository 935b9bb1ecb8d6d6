"""Notices two executors that run under one name."""

from dataclasses import dataclass

from mws_core.protocol import RobotStatus
from mws_core.runtime.clock import Clock, Pace


@dataclass
class _Process:
    """One executor process: when it was `first` and `last` heard, and its highest `sequence` number."""

    first: float
    last: float
    sequence: int


class DuplicateNames:
    """Tells a second executor of one name from a restart of the first.

    After a restart, a few statuses of the old process may still arrive. Those of a second executor keep coming.
    """

    def __init__(self, clock: Clock, pace: Pace) -> None:
        self._clock = clock
        self._pace = pace
        self._processes: dict[str, dict[str, _Process]] = {}

    def hear(self, status: RobotStatus) -> None:
        """Note which process sent this `status`, and forget those of its name that have gone silent."""
        now = self._clock()
        processes = self._processes.setdefault(status.name, {})
        process = processes.setdefault(status.instance or status.journal, _Process(now, now, status.sequence))
        if status.sequence > process.sequence:
            process.last = now
            process.sequence = status.sequence
        for instance, other in list(processes.items()):
            if now - other.last > self._pace.silence or (other is process and status.state == "lost"):
                del processes[instance]

    def doubled(self, name: str) -> bool:
        """Whether two processes of this name have both been heard for some time."""
        processes = sorted(self._processes.get(name, {}).values(), key=lambda process: process.first)
        if len(processes) < 2:
            return False
        newest = processes[-1]
        overlap = min(newest.last, max(process.last for process in processes[:-1])) - newest.first
        return overlap > 3 * self._pace.heartbeat

    def has_taken_over(self, status: RobotStatus) -> bool:
        """Whether this process has been heard for long, and no other of its name is any more."""
        processes = self._processes.get(status.name, {})
        process = processes.get(status.instance)
        return process is not None and len(processes) == 1 and process.last - process.first > self._pace.silence

    def forget(self, name: str) -> None:
        """Drop all that is known of the robot of this `name`."""
        self._processes.pop(name, None)
