"""Tests the links from this computer to a running fleet. It asks only what changes nothing."""

import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from lifecycle_msgs.srv import GetState

from mws_cli.connection import has_traffic_control, latest
from mws_cli.diagnosis import Finding
from mws_core import InputError
from mws_core.protocol import JobFilter, RobotStatus, UnavailableError
from mws_msgs import srv
from mws_ros import topics
from mws_ros.client import FleetClient
from mws_ros.convert import to_msg
from mws_ros.middleware import foreign_rmw, mismatch, own_rmw

_UNHEARD = "Is it running? Both computers need the same ROS_DOMAIN_ID, and multicast between them or ROS_STATIC_PEERS."
_SILENT = (
    "If it runs on this computer as another user, set FASTDDS_BUILTIN_TRANSPORTS=UDPv4 and "
    "ROS_AUTOMATIC_DISCOVERY_RANGE=SUBNET. Otherwise, see that no firewall stops UDP."
)
_NAV2_STATE = "/bt_navigator/get_state"


def examine_links(client: FleetClient) -> Iterator[Finding]:
    """One finding for the queue, the planner, any traffic control, each robot and station, and each Nav2.

    Every wait is the client's `timeout`.
    """
    heard: dict[str, RobotStatus] = {}
    client.subscribe(topics.ROBOT_STATUS, lambda status: heard.update({status.name: status}))
    if latest(client, topics.CONTROLS, client.timeout):
        request = to_msg(JobFilter(limit=1), srv.ListJobs.Request)
        yield _round_trip(client, "the job queue", topics.CONTROLS.name, srv.ListJobs, "/mws/list_jobs", request)
    else:
        yield Finding("the job queue", "is not heard", _UNHEARD)
    fleet = latest(client, topics.FLEET, client.timeout)
    yield Finding("the planner", "is heard") if fleet else Finding("the planner", "is not heard", _UNHEARD)
    planners_view = {robot.name: robot for robot in fleet.robots} if fleet else {}
    planners_view |= {station.name: station for station in (fleet.stations if fleet else ()) if station.machines}
    names = sorted({*planners_view, *heard})
    services = client.node.get_service_names_and_types()
    navigators = sorted(name for name, _ in services if name.endswith(_NAV2_STATE))
    with ThreadPoolExecutor(32) as pool:  # Robots that are silent would otherwise add their time-outs up.
        robots = pool.map(lambda name: examine_robot(client, name, planners_view.get(name)), names)
        yield from robots
    for service in navigators:
        yield _nav2(client, service)
    if has_traffic_control(client, planners_view.values()):
        yield _traffic(client)


def examine_robot(client: FleetClient, name: str, planners_view: RobotStatus | None = None) -> Finding:
    """Whether the robot `name` is heard and answers a service.

    `planners_view` is its status as the planner has it, to find a robot that only this computer can hear.
    """
    topic = topics.status_of(name)
    if not latest(client, topic, client.timeout):
        return Finding(name, "is not heard", _UNHEARD)
    # A request with no decision in it is refused, which is answer enough.
    finding = _round_trip(client, name, topic.name, srv.DecideStep, f"/{name}/decide_step", srv.DecideStep.Request())
    if not finding.mend and planners_view and planners_view.state == "lost":
        return Finding(
            name, "answers here, but the planner does not hear it", "Run `mws doctor --fleet` on the server."
        )
    return finding


def _traffic(client: FleetClient) -> Finding:
    who = "traffic control"
    if not latest(client, topics.TRAFFIC, client.timeout):
        return Finding(who, "is not heard, and robots wait for it", _UNHEARD)
    # A request that names no robot is refused.
    return _round_trip(
        client, who, topics.TRAFFIC.name, srv.RemoveRobot, "/mws/remove_robot", srv.RemoveRobot.Request()
    )


def _round_trip(client: FleetClient, who: str, topic: str, service_type: Any, service: str, request: Any) -> Finding:
    if theirs := foreign_rmw(client.node, topic):
        return Finding(who, f"is heard, on {theirs}", f"{mismatch(who, theirs, 'this computer')}.")
    try:
        client.call(service_type, service, request)
    except InputError:
        pass
    except UnavailableError as error:
        return Finding(who, f"is heard, but {error}", _SILENT)
    return Finding(who, f"is heard and answers, over {own_rmw()}")


def _nav2(client: FleetClient, service: str) -> Finding:
    who = f"Nav2 in {service.removesuffix(_NAV2_STATE) or '/'}"
    if theirs := foreign_rmw(client.node, service.replace("get_state", "transition_event")):
        return Finding(who, f"is seen, on {theirs}", f"{mismatch(who, theirs, 'this computer')}.")
    caller = client.node.create_client(GetState, service)
    deadline = time.monotonic() + client.timeout
    answered = threading.Event()
    calls = []
    while not answered.is_set():
        if time.monotonic() > deadline:
            return Finding(who, "is seen, but does not answer", _SILENT)
        calls.append(caller.call_async(GetState.Request()))
        calls[-1].add_done_callback(lambda _: answered.set())
        answered.wait(0.5)
    state = next(call for call in calls if call.done()).result().current_state.label
    return Finding(who, f"answers, and is {state}")
