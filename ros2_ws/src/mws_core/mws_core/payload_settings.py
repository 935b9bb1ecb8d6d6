"""How a robot's machines and hand-overs are driven."""

from typing import Literal

from mws_core.fields import Model


class PayloadSettings(Model):
    """One machine's entry in a robot's `payloads`."""

    type: Literal["simulated"] = "simulated"


class HandoverSettings(Model):
    """What ends a fetch or a delivery."""

    type: Literal["timer"] = "timer"
