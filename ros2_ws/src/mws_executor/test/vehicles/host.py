"""A simulated fleet's robot whose base is a scripted vehicle."""

from mws_core.model.battery import JOULES_PER_WH
from mws_core.model.drivers.vda5050_settings import Vda5050Settings
from mws_executor.bases.vda5050.base import Vda5050Base
from mws_executor.power.base_sensor import BaseBattery
from mws_sim.hosts.robot import RobotHost
from vehicles.scripted import ScriptedVehicle

SETTINGS = Vda5050Settings(type="vda5050", broker="mqtt://127.0.0.1", manufacturer="acme", serial="a1")


class VehicleHost(RobotHost):
    """The robot's computer. Its `vehicle` drives on when that dies."""

    def __init__(self, fleet, robot):
        super().__init__(fleet, robot)
        start = self.site.locations[robot.start]
        self.vehicle = ScriptedVehicle(self.world, start.x, start.y, SETTINGS.map_id(start.level))
        self.track = self.vehicle.track
        if battery := robot.battery:
            per_joule = 100 / (battery.capacity * JOULES_PER_WH)
            self.vehicle.charge = 100 * battery.charge
            self.vehicle.drain = battery.idle * per_joule
            self.vehicle.gain = max(self.site.chargers.values()) * per_joule

    def has_power(self):
        return True

    def boot(self):
        self.base = Vda5050Base(
            settings=SETTINGS,
            site=self._traffic.cells.site,
            place=self.robot.start,
            link=self.vehicle,
            clock=self.clock,
            warn=lambda _: None,
            speed=self.robot.speed,
        )
        self.base.close = lambda: None
        if self.battery:
            self.battery = BaseBattery(self.base.battery_charge)
        return super().boot()

    def tick(self, logic):
        return min(logic.tick(), 0.5)
