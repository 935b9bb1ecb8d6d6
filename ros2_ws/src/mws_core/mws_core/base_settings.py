"""How a robot's base is driven."""

from typing import Literal

from pydantic import Field

from mws_core.fields import Model, Positive


class BaseSettings(Model):
    """A robot's `base` in the scenario."""

    type: Literal["simulated", "nav2"] = "simulated"
    retries: int = Field(2, ge=0, le=100, description="Further tries after a failed drive, before the robot is stuck.")
    stall_timeout: Positive = Field(60, description="Seconds without progress after which a drive has failed.")
