"""The grants of traffic control, as the API shows them."""

from pydantic import BaseModel, Field

from mws_core.protocol.ways import PassageStatus, RobotWay, WayPoint


class WayView(BaseModel):
    """A robot's grant: the stretch of its route that traffic control lets it drive now. Points are in metres."""

    robot: str
    granted: list[WayPoint] = Field(description="The points that it may drive through, from the last that it passed.")
    waits_for: str | None = Field(description="The robot in its way.")
    detail: str | None = Field(description="Why it gets no further.")
    removed: bool = Field(description="Whether an operator has declared it off the lanes.")

    @staticmethod
    def of(way: RobotWay) -> "WayView":
        """The view of a robot's `way`, with its points rounded to millimetres."""
        return WayView(
            robot=way.robot,
            granted=[WayPoint(round(point.x, 3), round(point.y, 3), point.level) for point in way.granted],
            waits_for=way.waits_for or None,
            detail=way.detail or None,
            removed=way.removed,
        )


class PassageView(BaseModel):
    """A door or a lift that a person is asked to work, or that is out of service."""

    kind: str
    name: str
    robot: str | None = Field(description="The robot for which a person is asked to open it.")
    level: str | None = Field(description="Where that lift is wanted.")
    aboard: bool = Field(description="Whether the robot stands in that lift.")
    outage: str | None = Field(description="Why it is out of service.")
    may_retry: bool = Field(description="Whether it is only avoided after a time-out.")

    @staticmethod
    def of(passage: PassageStatus) -> "PassageView":
        """The view of a `passage`, with None for its empty texts."""
        texts = {"robot": passage.robot or None, "level": passage.level or None, "outage": passage.outage or None}
        return PassageView.model_validate(vars(passage) | texts)
