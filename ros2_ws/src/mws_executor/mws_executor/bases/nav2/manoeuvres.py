"""The requests by which Nav2 changes level, docks and undocks. Imports no ROS."""

from collections.abc import Callable, Generator
from functools import partial
from typing import cast

from mws_core.runtime.clock import Clock
from mws_executor.bases.nav2.goals import Goals, Manoeuvre, ManoeuvreError
from mws_executor.bases.nav2.interface import DockCommander, MapCommander, Outcome, Pose

DISCOVERY = 10.0
"""Seconds by which one of Nav2's servers may be found later than the others."""
POSE_TIMEOUT = 20.0
"""Seconds within which the localiser must take the pose on a new map."""
_REPEAT = 2.0
"""Seconds after which a pose or a docking goal that was not taken is sent again."""

_MAP_FAULTS = {1: "there is no such file", 2: "its image cannot be read", 3: "its YAML is missing or invalid"}
_NOT_DOCKED = 0
"""The docking server aborts an undocking with no error code when the robot is not on the dock."""
_UNKNOWN_DOCK_TYPE = 902
"""It gives this code before it looks whether the robot is docked."""


def change_map(goals: Goals, file: str, pose: Pose) -> Manoeuvre:
    """Have Nav2 load the map `file`, take `pose` on it, and clear its costmaps.

    All three are needed: AMCL keeps its pose when the map changes, and the costmaps keep what they saw on the level
    before.
    """
    nav2 = cast(MapCommander, goals.commander)
    if not (yield from _discover(goals, nav2.serves_maps)):
        raise ManoeuvreError("Nav2 has no map_server/load_map, or no services to clear its costmaps")
    if code := nav2.load_map(file):
        raise ManoeuvreError(f"Nav2 cannot load the map {file}: {_MAP_FAULTS.get(code, 'see its log')} (error {code})")
    yield from _set_pose(goals, pose)
    nav2.clear_costmaps()


def dock(goals: Goals, name: str, timeout: float) -> Manoeuvre:
    """Dock at the dock `name` within `timeout` seconds. Does nothing on a Nav2 that has no docking server."""
    nav2 = cast(DockCommander, goals.commander)
    if (yield from _discover(goals, nav2.serves_docks)):
        outcome = yield from _see_through(goals, lambda: nav2.dock(name), f"docking at {name}", timeout)
        if outcome.status != "succeeded":
            raise ManoeuvreError(f"docking at {name} failed: {outcome.failure}")


def undock(goals: Goals, timeout: float, dock_type: str | None = None) -> Manoeuvre:
    """Leave a dock, of `dock_type` if that is known, within `timeout` seconds.

    It is no failure if there is no docking server, or no dock to leave.
    """
    nav2 = cast(DockCommander, goals.commander)
    if not (yield from _discover(goals, nav2.serves_docks)):
        return
    send = partial(nav2.undock, timeout, dock_type) if dock_type else partial(nav2.undock, timeout)
    outcome = yield from _see_through(goals, send, "undocking", timeout)
    was_not_docked = outcome.status == "aborted" and outcome.code == _NOT_DOCKED
    if outcome.code == _UNKNOWN_DOCK_TYPE:
        advice = "the place's `dock_type` must be one of the docking server's `dock_plugins`"
        raise ManoeuvreError(f"undocking failed: {outcome.failure}; {advice}")
    if outcome.status != "succeeded" and not was_not_docked:
        raise ManoeuvreError(f"undocking failed: {outcome.failure}")


def _set_pose(goals: Goals, pose: Pose) -> Manoeuvre:
    """The topic has no answer, so repeat the pose until the localiser shows it."""
    for _ in range(round(POSE_TIMEOUT / _REPEAT)):
        goals.commander.set_pose(pose)
        if (yield from _wait(goals.clock, lambda: goals.localisation.confirmed, _REPEAT)):
            return
    raise ManoeuvreError(f"Nav2 has not taken the pose on the new map (waited {POSE_TIMEOUT:g} s)")


def _see_through(goals: Goals, send: Callable[[], bool], what: str, timeout: float) -> Generator[None, None, Outcome]:
    """Repeat `send` until the docking server accepts, and wait for the outcome. `what` names the goal in errors."""
    deadline = goals.clock() + timeout
    while not send():
        if goals.clock() > deadline:
            raise ManoeuvreError(f"{what} failed: Nav2's docking server is not active (waited {timeout:g} s)")
        yield from _wait(goals.clock, lambda: False, _REPEAT)
    yield from _wait(goals.clock, goals.commander.outcome, deadline - goals.clock())
    if outcome := goals.commander.outcome():
        return outcome
    raise ManoeuvreError(f"{what} has not ended after {timeout:g} s")


def _discover(goals: Goals, is_there: Callable[[], bool]) -> Generator[None, None, bool]:
    return _wait(goals.clock, is_there, goals.found_at + DISCOVERY - goals.clock())


def _wait(clock: Clock, condition: Callable[[], object], seconds: float) -> Generator[None, None, bool]:
    """Returns whether the condition came true in time."""
    deadline = clock() + seconds
    while not condition():
        if clock() > deadline:
            return False
        yield
    return True
