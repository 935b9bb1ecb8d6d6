"""The grants of traffic control, as the API shows them."""

from pydantic import BaseModel, Field

from mws_core.protocol.ways import RobotWay, WayPoint


class WayView(BaseModel):
    robot: str
    granted: list[WayPoint] = Field(description="The points that it may drive through, from the last that it passed.")
    waits_for: str | None = Field(description="The robot in its way.")
    detail: str | None = Field(description="Why it gets no further.")
    removed: bool = Field(description="Whether an operator has declared it off the lanes.")

    @staticmethod
    def of(way: RobotWay) -> "WayView":
        return WayView(
            robot=way.robot,
            granted=[WayPoint(round(point.x, 3), round(point.y, 3), point.level) for point in way.granted],
            waits_for=way.waits_for or None,
            detail=way.detail or None,
            removed=way.removed,
        )
