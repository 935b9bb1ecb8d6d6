"""The Gazebo world, put together from the templates in models/. It refers to nothing outside itself."""

import itertools
import math
from collections.abc import Sequence
from importlib.resources import files
from string import Template

from mws_core import Robot
from mws_gazebo.floor import ROBOT_RADIUS, WALL_THICKNESS, Floor, Segment, Spawn

_COLOURS = ("0.1 0.4 0.8", "0.9 0.45 0.05", "0.1 0.6 0.3", "0.6 0.25 0.7", "0.8 0.15 0.2", "0.1 0.6 0.65")
_MACHINES_WITH_MODELS = ("microwave", "printer")
_DECK_HEIGHT = 0.45
_MACHINE_HEIGHT = 0.24


def world_sdf(floor: Floor, robots: Sequence[Robot], engine: str) -> str:
    """The SDF text of a world with `floor` and `robots` on it. `engine` renders the lidars and the camera."""
    left, bottom = floor.low
    right, top = floor.high
    width, depth = right - left, top - bottom
    span = max(width, depth * 1.5)
    walls = [_wall(index, wall) for index, wall in enumerate(floor.walls)]
    places = [_fill("place", index=index, x=x, y=y) for index, (x, y) in enumerate(floor.places.values())]
    colours = itertools.cycle(_COLOURS)
    robot_models = [_robot(robot, floor.spawns[robot.name], next(colours)) for robot in robots]
    return _fill(
        "world",
        engine=engine,
        x=left + width / 2,
        y=bottom + depth / 2,
        width=width,
        depth=depth,
        camera_y=bottom + depth / 2 - 0.62 * span,
        camera_z=0.85 * span,
        walls="".join(walls),
        places="".join(places),
        robots="".join(robot_models),
    )


def _wall(index: int, wall: Segment) -> str:
    (ax, ay), (bx, by) = wall
    pose = f"{(ax + bx) / 2} {(ay + by) / 2} 0.4 0 0 {math.atan2(by - ay, bx - ax)}"
    return _fill("wall", index=index, pose=pose, size=f"{math.dist(*wall) + WALL_THICKNESS} {WALL_THICKNESS} 0.8")


def _robot(robot: Robot, spawn: Spawn, colour: str) -> str:
    machines = (
        _fill(_model_of(machine), index=i, z=_DECK_HEIGHT + i * _MACHINE_HEIGHT)
        for i, machine in enumerate(robot.machines)
    )
    wheels = (_fill("wheel", side=side, y=y) for side, y in (("left", 0.19), ("right", -0.19)))
    parts = {"machines": "".join(machines), "wheels": "".join(wheels)}
    return _fill("robot", name=robot.name, colour=colour, radius=ROBOT_RADIUS, **spawn._asdict(), **parts)


def _model_of(machine: str) -> str:
    return next((model for model in _MACHINES_WITH_MODELS if model in machine.lower()), "machine")


def _fill(model: str, /, **values: object) -> str:
    return Template((files("mws_gazebo") / "models" / f"{model}.sdf").read_text()).substitute(values)
