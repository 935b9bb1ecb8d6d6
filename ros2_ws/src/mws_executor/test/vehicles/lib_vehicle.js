// The virtual vehicle of vda-5050-lib, on a link that loses and repeats messages. Its one argument is JSON.
// It adds each true position to the file `track`, and takes the name of an operating mode from each line of its input.
const fs = require("fs");
const readline = require("readline");
const { AgvController, VirtualAgvAdapter } = require("vda-5050-lib");

const given = JSON.parse(process.argv[2]);

function copies() {
    const chance = Math.random();
    return chance < given.loss ? 0 : chance < 2 * given.loss ? 2 : 1;
}

class Adapter extends VirtualAgvAdapter {
    _onTick(...times) {
        super._onTick(...times);
        const { x, y } = this.vehicleState.position;
        fs.appendFileSync(given.track, `${Date.now() / 1000} ${x} ${y}\n`);
    }
}

class Vehicle extends AgvController {
    _processOrder(order) {
        for (let n = copies(); n > 0; n--) super._processOrder(structuredClone(order));
    }

    // The library wants the key of version 1.1.
    _processInstantActions(message) {
        for (let n = copies(); n > 0; n--) super._processInstantActions({ ...message, instantActions: message.actions });
    }

    async publish(topic, object, options) {
        let published = object;
        for (let n = topic === "state" ? copies() : 1; n > 0; n--) published = super.publish(topic, object, options);
        return published;
    }

    // By the standard, manual mode clears the order.
    switchTo(operatingMode) {
        this._agvAdapter.stopTraverse({ stopped: () => {} });
        this.updatePartialState({ operatingMode, nodeStates: [], edgeStates: [] }, true);
    }
}

const transport = { brokerUrl: given.broker, reconnectPeriod: 500 };
const vehicle = new Vehicle(
    { manufacturer: "acme", serialNumber: given.serial },
    { interfaceName: "uagv", vdaVersion: "2.0.0", transport },
    { agvAdapterType: Adapter, publishStateInterval: 3000, publishVisualizationInterval: 0 },
    {
        initialPosition: { mapId: given.map, x: given.x, y: given.y, theta: 0, lastNodeId: "" },
        vehicleSpeed: given.speed,
        initialBatteryCharge: given.charge,
        fullBatteryChargeTime: 0.02,
        tickRate: 20,
    },
);
readline.createInterface({ input: process.stdin }).on("line", (mode) => vehicle.switchTo(mode)).on("close", process.exit);
vehicle.start();
