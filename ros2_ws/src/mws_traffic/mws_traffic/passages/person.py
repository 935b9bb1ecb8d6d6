"""Doors and lifts that a person works."""

from mws_core.protocol.ways import PassageStatus
from mws_traffic.passages.interface import PassageReport


def in_words(question: PassageStatus) -> str:
    """The alert for a `question`. It asks nobody to ride a lift, as it may be read during an alarm."""
    if question.kind == "door":
        return f"{question.robot} waits for a person to open the door {question.name}"
    level = question.level or "the main level"
    if question.aboard:
        return f"{question.robot} waits in the lift {question.name} for a person to send it to {level}"
    return f"{question.robot} waits at {level} for a person to call the lift {question.name}"


class AskAPerson:
    """A `PassageDriver` that waits for a person to confirm that a door or a lift is open.

    A confirmation lasts until the release, or a request for another robot or level. A restart asks again.
    """

    def __init__(self) -> None:
        self._requests: dict[str, tuple[str, str | None]] = {}
        self._confirmed: set[str] = set()

    def question(self, name: str) -> tuple[str, str | None] | None:
        """The robot that waits for a person at the door or lift `name`, and the level. None if none waits."""
        return None if name in self._confirmed else self._requests.get(name)

    def confirm(self, name: str) -> None:
        """Note that a person has opened the door or lift `name`."""
        self._confirmed.add(name)

    def request(self, name: str, robot: str, level: str | None) -> None:
        """Ask for it to be opened for a `robot`, a lift at this `level`, unless that has been asked already."""
        if self._requests.get(name) != (robot, level):
            self._requests[name] = robot, level
            self._confirmed.discard(name)

    def release(self, name: str, robot: str) -> None:
        """Drop the question and its answer, if they are this `robot`'s."""
        if name in self._requests and self._requests[name][0] == robot:
            del self._requests[name]
            self._confirmed.discard(name)

    def poll(self, name: str) -> PassageReport:
        """Report it as open if a person has confirmed the present request."""
        if name not in self._requests:
            return PassageReport()
        robot, level = self._requests[name]
        return PassageReport(name in self._confirmed, level, frozenset([robot]), note="a person is asked")

    def close(self) -> None:
        """It has nothing to free."""
