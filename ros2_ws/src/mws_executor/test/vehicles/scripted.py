"""A vehicle on a simulated clock, with its link. It raises AssertionError at any order that the standard forbids."""

import json
import math
import re
from collections import deque

from mws_executor.bases.simulated import TrackPoint
from mws_executor.bases.vda5050.wire import Message

STEP = 0.1


class ScriptedVehicle:
    """It is also the base's `Link`, which keeps messages in order, and loses and repeats them with the chance `loss`.

    While `stalled` the link holds all messages up, and while it `holds_commands` those to the vehicle.
    A vehicle that `ends_at_nodes` drives on to one after a cancel. It drives at 1 m/s, or at an edge's `maxSpeed`.
    Its `charge` in per cent falls by `drain` each second, and rises by `gain` while it is charging, up to its `limit`.
    It begins to charge only under `resumes_under`.
    """

    def __init__(self, world, x=0, y=0, map_id="map", *, ends_at_nodes=False):
        self.world = world
        self.x, self.y, self.map_id = x, y, map_id
        self.ends_at_nodes = ends_at_nodes
        self.loss = 0
        self.stalled = False
        self.holds_commands = False
        self.trouble = ""
        self.mode = "AUTOMATIC"
        self.charging = False
        self.charge = 50
        self.drain = 0
        self.gain = 0
        self.limit = 100
        self.resumes_under = math.inf
        self.ignores = set()
        self.rejects = lambda order: False
        self.extra = {}
        self.received = []
        self.track = []
        self._inbound = deque()
        self._outbound = deque()
        self._arrived = []
        self.restart()
        self._step()

    def restart(self):
        self._count = 0
        self._order = ("", 0)
        self._last = {"nodeId": "", "sequenceId": 0}
        self.nodes = []
        self.charging = False
        self._speeds = {}
        self._actions = {}
        self._errors = []
        self._cancel = None
        self._report()

    def switch_to(self, mode):
        self.mode = mode
        self.nodes = []
        self._report()

    def say(self, name, payload):
        self._outbound.append(Message(f"uagv/v2/acme/a1/{name}", payload))

    @property
    def orders(self):
        return [message for message in self.received if "orderId" in message]

    @property
    def commands(self):
        types = (action["actionType"] for message in self.received for action in message.get("actions", ()))
        return [name for name in types if not name.endswith("Request")]

    def send(self, message):
        self._inbound += [json.loads(message.payload)] * self._copies()

    def receive(self):
        arrived, self._arrived = self._arrived, []
        return arrived

    def close(self):
        pass

    def _copies(self):
        if self.trouble or self.world.happens(self.loss):
            return 0
        return 2 if self.world.happens(self.loss) else 1

    def _step(self):
        self.world.after(STEP, self._step)
        while self._outbound and not self.stalled:
            self._arrived += [self._outbound.popleft()] * self._copies()
        while self._inbound and not (self.stalled or self.holds_commands):
            message = self._inbound.popleft()
            self.received.append(message)
            if "orderId" in message:
                self._take_order(message)
            else:
                self._take_action(*message["actions"])
            self._report()
        self._drive()
        self.charge = min(100, self.charge + STEP * (self.gain * self.charging - self.drain))
        if self.charging and self.charge >= self.limit:
            self.charging = False
            self._report()
        if self.world.now - self._reported_at >= 30:
            self._report()

    def _drive(self):
        self._mark()
        if self.nodes:
            goal = self.nodes[0]["nodePosition"]
            metres = STEP * self._speeds.get(self.nodes[0]["sequenceId"], 1)
            share = metres / max(metres, math.dist((self.x, self.y), (goal["x"], goal["y"])))
            self.x += (goal["x"] - self.x) * share
            self.y += (goal["y"] - self.y) * share
            if share == 1:
                self._last = self.nodes.pop(0)
                self._report()
        elif self._cancel:
            self._actions[self._cancel] = ("cancelOrder", "FINISHED")
            self._cancel = None
            self._report()

    def _mark(self):
        point = TrackPoint(self.world.now, self.x, self.y, self.map_id)
        if len(self.track) > 1 and self.track[-2][1:] == self.track[-1][1:] == point[1:]:
            self.track.pop()
        self.track.append(point)

    def _take_order(self, order):
        key = order["orderId"], order["orderUpdateId"]
        first, *rest = nodes = order["nodes"]
        assert all(part["released"] for part in (*nodes, *order["edges"]))
        assert all(re.fullmatch(r"[\w.:-]+", node["nodeId"], re.ASCII) for node in nodes)
        parts = [part for pair in zip(nodes, order["edges"], strict=False) for part in pair] + nodes[-1:]
        assert [part["sequenceId"] - first["sequenceId"] for part in parts] == list(range(len(parts)))
        if key == self._order:
            return
        start = first["nodePosition"]
        is_new = key[0] != self._order[0]
        is_far = is_new and math.dist((self.x, self.y), (start["x"], start["y"])) > start["allowedDeviationXY"]
        if self.mode != "AUTOMATIC" or self.rejects(order) or is_far or (is_new and key[1]):
            references = [
                {"referenceKey": name, "referenceValue": str(order[name])} for name in ("orderId", "orderUpdateId")
            ]
            self._errors = [{"errorType": "orderError", "errorDescription": "no", "errorReferences": references}]
            return
        assert not self._cancel, "an order while a cancel runs"
        assert not self.charging, "an order while it charges"
        assert all(node["nodePosition"]["mapId"] == self.map_id for node in nodes)
        if is_new:
            assert not self.nodes, "a new order over a running one"
            self.nodes = list(nodes)
            self._actions = {}
            self._speeds = {}
        else:
            assert key[1] == self._order[1] + 1
            assert first == self._end, "an update must begin with the last released node, unchanged"
            if self.nodes or self._last == first:
                self.nodes += rest
        self._speeds |= {edge["sequenceId"] + 1: min(1, edge.get("maxSpeed", 1)) for edge in order["edges"]}
        self._end = nodes[-1]
        self._order = key
        self._errors = []

    def _take_action(self, action):
        kind = action["actionType"]
        if action["actionId"] in self._actions:
            return
        status = "FINISHED"
        if kind in self.ignores:
            status = "FAILED"
        elif kind == "cancelOrder" and self.nodes and not self._cancel:
            self.nodes = self.nodes[: self.ends_at_nodes]
            self._cancel = action["actionId"]
            status = "RUNNING"
        elif kind == "cancelOrder":
            status = "FAILED"
        elif kind in ("startCharging", "stopCharging"):
            self.charging = kind == "startCharging" and self.charge < self.resumes_under
        elif kind == "initPosition":
            given = {entry["key"]: entry["value"] for entry in action["actionParameters"]}
            self.x, self.y, self.map_id = given["x"], given["y"], given["mapId"]
        self._actions[action["actionId"]] = (kind, status)

    def _report(self):
        self._reported_at = self.world.now
        self._count += 1
        actions = list(self._actions.items())[-10:]
        state = {
            "headerId": self._count,
            "timestamp": f"{self.world.now:012.3f}",
            "orderId": self._order[0],
            "orderUpdateId": self._order[1],
            "lastNodeId": self._last["nodeId"],
            "lastNodeSequenceId": self._last["sequenceId"],
            "nodeStates": [{"sequenceId": node["sequenceId"]} for node in self.nodes],
            "driving": bool(self.nodes),
            "operatingMode": self.mode,
            "agvPosition": {"x": self.x, "y": self.y, "theta": 0, "mapId": self.map_id, "positionInitialized": True},
            "actionStates": [{"actionId": key, "actionType": kind, "actionStatus": to} for key, (kind, to) in actions],
            "batteryState": {"batteryCharge": self.charge, "charging": self.charging},
            "errors": self._errors,
        }
        self.say("state", json.dumps(state | self.extra).encode())
