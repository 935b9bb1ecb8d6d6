"""Where one frame of coordinates lies in another."""

from pydantic import Field

from mws_core.fields import Metres, Model


class Placement(Model):
    """A turn about the origin, and then a shift."""

    x: Metres = 0
    y: Metres = 0
    yaw: Metres = Field(0, description="In radians, anticlockwise.")
