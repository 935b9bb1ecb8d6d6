"""What a scenario may say. The server imports this too, so each driver is imported only when it is built."""

from pydantic import Field

from mws_core import Job, Process
from mws_core.fields import PositiveSeconds
from mws_core.model.drivers.base_plugins import BasePlugin
from mws_core.model.drivers.payload_settings import Output, PayloadPlugin, Wired
from mws_executor.bases.interface import Base
from mws_executor.payloads.interface import Payload
from mws_executor.plugins import BaseContext, PayloadContext


class KettleSettings(PayloadPlugin, Wired):
    """A kettle behind a relay. `Wired` adds `pins`, and the check that no two machines share a pin."""

    heater: Output
    boils_dry_after: PositiveSeconds = Field(240, description="The longest that a step may heat.")

    def objection(self, job: Job, step: Process) -> str | None:
        """Say why the kettle cannot do `step`, or return None. Such a job goes to another robot, or is refused."""
        if step.duration > self.boils_dry_after:
            return f"it boils dry after {self.boils_dry_after:g} s"
        return None

    def build(self, context: PayloadContext) -> Payload:
        """Make the driver. This runs only on the robot, so it may open hardware."""
        from mws_example.kettle import Kettle

        return Kettle(self, context.clock)


class SimulatedTugSettings(BasePlugin):
    """A simulated base that is faster or slower than the lanes say."""

    pace: float = Field(1, gt=0, le=10, description="Its speed, as a multiple of the planned one.")

    def build(self, context: BaseContext) -> Base:
        """Make a simulated base whose clock runs `pace` times as fast as the executor's."""
        from mws_executor.bases.simulated import SimulatedBase

        return SimulatedBase(context.site, lambda: context.clock() * self.pace, context.place)
