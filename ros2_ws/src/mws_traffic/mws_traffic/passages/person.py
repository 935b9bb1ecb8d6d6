"""Doors and lifts that a person works."""

from mws_traffic.passages.interface import PassageReport


class AskAPerson:
    """Each is open for a robot from a person's word until the next request. A restart asks again."""

    def __init__(self) -> None:
        self._requests: dict[str, tuple[str, str | None]] = {}
        self._confirmed: set[str] = set()

    def question(self, name: str) -> tuple[str, str | None] | None:
        """The robot that waits for a person, and the level."""
        return None if name in self._confirmed else self._requests.get(name)

    def confirm(self, name: str) -> None:
        self._confirmed.add(name)

    def request(self, name: str, robot: str, level: str | None) -> None:
        if self._requests.get(name) != (robot, level):
            self._requests[name] = robot, level
            self._confirmed.discard(name)

    def release(self, name: str, robot: str) -> None:
        if name in self._requests and self._requests[name][0] == robot:
            del self._requests[name]
            self._confirmed.discard(name)

    def poll(self, name: str) -> PassageReport:
        if name not in self._requests:
            return PassageReport()
        robot, level = self._requests[name]
        return PassageReport(name in self._confirmed, level, frozenset([robot]), note="a person is asked")

    def close(self) -> None:
        """It has nothing to free."""
