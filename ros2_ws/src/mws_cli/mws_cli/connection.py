"""How a command reaches a running fleet."""

import contextlib
import queue
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, TypeVar
from zoneinfo import ZoneInfo

from mws_cli.discovery import ADVICE, await_fleet
from mws_cli.ros_environment import ensure_ros
from mws_core.calendar.time_zones import zone_named
from mws_core.errors import suggestion
from mws_core.protocol import JobFilter, NotFoundError, RobotStatus, UnavailableError
from mws_core.text.control_characters import unescape_controls

if TYPE_CHECKING:
    from mws_ros.client import FleetClient
    from mws_ros.topics import Topic

T = TypeVar("T")


@contextlib.contextmanager
def connect(needs_fleet: bool = True) -> Iterator["FleetClient"]:
    """A client for the fleet in this ROS domain, for a `with` block. It sets ROS up first if need be.

    With `needs_fleet`, it raises UnavailableError as soon as it is clear that none is there.
    """
    ensure_ros()
    from mws_ros.client import FleetClient, NoFleetError

    with FleetClient() as client:
        if needs_fleet:
            await_fleet(client)
        try:
            yield client
        except NoFleetError as error:
            raise UnavailableError(f"{error}; {ADVICE}") from None


def latest(client: "FleetClient", topic: "Topic[T]", timeout: float = 5) -> T | None:
    """The last message of `topic`, or None if none comes within `timeout` real seconds."""
    inbox: queue.SimpleQueue[T] = queue.SimpleQueue()
    client.subscribe(topic, inbox.put)
    try:
        return inbox.get(timeout=timeout)
    except queue.Empty:
        return None


def has_traffic_control(client: "FleetClient", robots: Iterable[RobotStatus]) -> bool:
    """Whether the traffic node is there, or one of the `robots` asks for it."""
    from mws_ros.topics import WAY_REQUESTS, status_of

    def is_discovered() -> bool:
        return bool(client.node.count_subscribers(WAY_REQUESTS.name) or client.node.count_publishers(WAY_REQUESTS.name))

    name = next((robot.name for robot in robots if robot.state != "lost"), None)
    if name and not is_discovered():
        latest(client, status_of(name), timeout=2)  # an executor announces its requests before its status
    return is_discovered()


def require_robot(client: "FleetClient", name: str) -> None:
    """Raise at once if the robot `name` is unknown or lost, rather than wait for its services."""
    from mws_ros.topics import FLEET

    if fleet := latest(client, FLEET):
        robots = {robot.name: robot for robot in (*fleet.robots, *fleet.stations)}
        if name not in robots:
            raise NotFoundError(f'there is no robot "{name}"{suggestion(name, robots)}')
        if robots[name].state == "lost":
            raise UnavailableError(f"{name} is lost: {robots[name].detail}")


def zone_of(client: "FleetClient") -> ZoneInfo:
    """The site's time zone, which may not be this computer's."""
    from mws_ros.topics import CONTROLS

    client.list_jobs(JobFilter(limit=1))  # says so if there is no fleet
    controls = latest(client, CONTROLS, client.timeout)
    if controls is None:
        raise UnavailableError("the queue did not tell its time zone; try again")
    return zone_named(controls.timezone)


def stored_id(client: "FleetClient", shown: str) -> str:
    """The job id that a person means by `shown`.

    They may have copied it from a listing, where an id's control characters are spelt out.
    """
    stored = unescape_controls(shown)
    return shown if stored == shown or client.list_jobs(JobFilter(ids=(shown,))).jobs else stored


def holder_of(client: "FleetClient", job_id: str) -> str:
    """The robot that has claimed the job `job_id`. Raises NotFoundError unless that job is active."""
    jobs = client.list_jobs(JobFilter(ids=(job_id,))).jobs
    if not jobs:
        raise NotFoundError(f'there is no job "{job_id}"')
    if jobs[0].state != "active":
        raise NotFoundError(f"job {job_id} is {jobs[0].state}, so no robot holds it")
    return jobs[0].robot
