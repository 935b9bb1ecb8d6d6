"""The settings of a site's doors and lifts."""

from pydantic import Field

from mws_core.fields import Model, Seconds


class DoorSettings(Model):
    """An entry of a site's `doors`."""

    time: Seconds | None = Field(None, description="Seconds added to each lane through it. By default `door_time`.")


class LiftSettings(Model):
    """An entry of a site's `lifts`."""

    time: Seconds | None = Field(None, description="Seconds for a ride and the wait, where its lane gives no time.")
