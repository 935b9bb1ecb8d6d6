"""How a robot's base is driven."""

from typing import Annotated, Literal

from pydantic import Field

from mws_core.fields import Model, Positive, PositiveSeconds


class BaseSettings(Model):
    """A robot's `base` in the scenario."""

    type: Literal["simulated", "nav2"] = "simulated"
    retries: int = Field(2, ge=0, le=100, description="Further tries after a failed drive, before the robot is stuck.")
    stall_timeout: PositiveSeconds = Field(60, description="Seconds without progress after which a drive has failed.")
    namespace: str | None = Field(
        None,
        pattern=r"^(/|/?[A-Za-z][A-Za-z0-9]*([_/][A-Za-z0-9]+)*)$",
        description='Nav2: its ROS namespace, "/" for none. By default the name of the robot.',
    )
    frame: str = Field("map", min_length=1, description="Nav2: the frame that the site's coordinates are in.")
    startup_timeout: PositiveSeconds = Field(
        120, description="Nav2: seconds that a drive waits for Nav2 to take its goal."
    )
    pass_radius: Positive = Field(1, description="Nav2: metres from a place on the way at which the robot heads on.")
    arrival_radius: Positive = Field(0.6, description="Nav2: metres from a place within which the robot is at it.")
    turn_distance: Positive = Field(2, description="Nav2: metres before a taken place at which the robot waits.")
    turn_timeout: PositiveSeconds = Field(
        900, description="Nav2: seconds of waiting for one robot, after which a drive fails."
    )
    max_uncertainty: Positive = Field(
        1, description="Nav2: metres of standard deviation in AMCL's estimate, above which the pose is in doubt."
    )
    max_jump: Positive = Field(
        1, description="Nav2: metres that the estimate may move beyond what the wheels did, before it is in doubt."
    )
    maps: dict[str, Annotated[str, Field(min_length=1)]] = Field(
        {}, description="Nav2: by level, the map's YAML file, as a path on the computer that runs Nav2."
    )
    dock_timeout: PositiveSeconds = Field(180, description="Nav2: seconds that docking or undocking may take.")
