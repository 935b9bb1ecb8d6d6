"""A scenario's `traffic`."""

from pydantic import Field

from mws_core.fields import Model, Positive
from mws_core.robots import Robot
from mws_core.sides import home_of
from mws_core.site import Site

NEEDS_LANES = (
    "traffic control needs to know where robots drive, and a site of `travel_times` does not say; "
    "give the site `lanes`, or leave out `traffic`"
)


class TrafficSettings(Model):
    """Traffic control, which keeps robots apart and out of deadlock."""

    clearance: Positive = Field(0.6, le=100, description="The least metres between two robots' centres.")
    cell_length: Positive | None = Field(
        None,
        ge=0.1,
        description="Long lanes are cut into cells of about so many metres, so that robots can follow each other. "
        "By default 2, or twice the clearance if that is more.",
    )

    @property
    def cell(self) -> float:
        return self.cell_length or max(2, 2 * self.clearance)


def parking_of(robot: Robot, site: Site) -> str:
    """Where every route of a robot ends under traffic control: its `parking`, else its `end`, else its start."""
    return home_of(robot, site)
