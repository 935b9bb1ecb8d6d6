"""The vehicle of vda5050-sdk, which jumps from node to node. It takes the argument of `lib_vehicle.js`."""

import asyncio
import json
import sys

from vda5050.client.agv.client import VehicleClient
from vda5050.client.agv.executor import OrderExecutor
from vda5050.config import VehicleConfig
from vda5050.model.state import BatteryState


async def main(given):
    config = VehicleConfig(
        manufacturer="acme", serial_number=given["serial"], broker_url=given["broker"], validate_messages=True
    )
    async with VehicleClient(config) as client:
        client.on_order(lambda order: OrderExecutor(client.publisher, node_delay=0.1).run(order))
        client.update_position(x=given["x"], y=given["y"], theta=0, map_id=given["map"])
        client.publisher.set_battery(BatteryState(battery_charge=given["charge"], charging=False))
        await asyncio.to_thread(sys.stdin.read)


if __name__ == "__main__":
    asyncio.run(main(json.loads(sys.argv[1])))
