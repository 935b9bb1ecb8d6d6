"""A robot's stock as the API shows it."""

from pydantic import BaseModel, Field

from mws_core.protocol import StockStatus


class StockView(BaseModel):
    """One stock of a robot, in the scenario's unit."""

    name: str
    left: float
    full: float = Field(description="What the robot holds when it is full.")
    low: bool = Field(False, description="Whether at most a fifth is left.")
    refilling: bool
    refillable: bool = Field(description="Whether it can get to a place that refills it. If not, a person must.")

    @staticmethod
    def of(stock: StockStatus, refillable: bool) -> "StockView":
        """The view of a `stock` that its robot reports."""
        return StockView(
            name=stock.name,
            left=stock.left,
            full=stock.full,
            low=stock.is_low,
            refilling=stock.refilling,
            refillable=refillable,
        )
