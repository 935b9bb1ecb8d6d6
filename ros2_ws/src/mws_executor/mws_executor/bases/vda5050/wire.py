"""The topics and the JSON of VDA 5050, as far as versions 2.0 and 2.1 share them. No other module spells either.

What is sent fits the schemas of 2.1.0. What comes is read leniently: only the fields that are used must be there.
"""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime, timezone
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic.alias_generators import to_camel

from mws_core.model.drivers.vda5050_settings import Vda5050Settings

STATE = "state"
CONNECTION = "connection"
FACTSHEET = "factsheet"
FROM_VEHICLE = (STATE, CONNECTION, FACTSHEET)

CANCEL_ORDER = "cancelOrder"
FACTSHEET_REQUEST = "factsheetRequest"
INIT_POSITION = "initPosition"
START_CHARGING = "startCharging"
STATE_REQUEST = "stateRequest"
STOP_CHARGING = "stopCharging"

_REJECTIONS = ("validationError", "orderError", "orderUpdateError", "noRouteError")
_ID = re.compile(r"[A-Za-z0-9_.:-]+")
_DIGITS = 9
"""Of an id that has to be a number, which then fits 32 bits."""


class Pose(NamedTuple):
    """In the vehicle's coordinates: metres, radians (None for any heading), and its name of the map."""

    x: float
    y: float
    theta: float | None
    map_id: str


class Node(NamedTuple):
    """A node of an order, with the `max_speed` in m/s of the edge that leads to it; None for no limit."""

    id: str
    pose: Pose
    max_speed: float | None = None


class Message(NamedTuple):
    """An MQTT message."""

    topic: str
    payload: bytes


class MalformedError(ValueError):
    """A message cannot be read. The text says where and why, and quotes nothing of the message."""


class _Part(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, allow_inf_nan=False, coerce_numbers_to_str=True, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _null_is_absent(cls, fields: Any) -> Any:
        if not isinstance(fields, dict):
            return fields
        return {key: value for key, value in fields.items() if value is not None}


class Position(_Part):
    """Where a vehicle says that it is, in its own coordinates."""

    x: float = Field(ge=-1e9, le=1e9)
    y: float = Field(ge=-1e9, le=1e9)
    theta: float = 0
    map_id: str
    position_initialized: bool = True


class _NodeState(_Part):
    sequence_id: int


class ActionState(_Part):
    """How far a vehicle is with an action."""

    action_id: str
    action_type: str = ""
    action_status: str
    result_description: str = ""

    @property
    def has_ended(self) -> bool:
        """Whether it has finished or failed."""
        return self.action_status in ("FINISHED", "FAILED")


class _Reference(_Part):
    reference_key: str
    reference_value: str


class VehicleError(_Part):
    """An error or a warning of a vehicle."""

    error_type: str
    error_level: str = "WARNING"
    error_description: str = ""
    error_references: tuple[_Reference, ...] = ()

    @property
    def text(self) -> str:
        """For people."""
        return f"{self.error_type} ({self.error_description})" if self.error_description else self.error_type

    def reference(self, key: str) -> str | None:
        """The value of its reference with this `key`, if it has one."""
        return next((entry.reference_value for entry in self.error_references if entry.reference_key == key), None)


class _Battery(_Part):
    battery_charge: float | None = None
    charging: bool = False


class _Safety(_Part):
    e_stop: str = "NONE"
    field_violation: bool = False


class Outcome(NamedTuple):
    """How an action has ended: with a `failure` for people, which is empty if it has worked."""

    failure: str = ""


class State(_Part):
    """What a vehicle tells of itself."""

    header_id: int = 0
    timestamp: str = ""
    order_id: str = ""
    order_update_id: int = 0
    last_node_id: str = ""
    last_node_sequence_id: int = 0
    node_states: tuple[_NodeState, ...]
    driving: bool
    operating_mode: str
    paused: bool = False
    agv_position: Position | None = None
    action_states: tuple[ActionState, ...] = ()
    battery_state: _Battery = _Battery()
    errors: tuple[VehicleError, ...] = ()
    safety_state: _Safety = _Safety()

    @property
    def takes_commands(self) -> bool:
        """Whether it is in a mode in which master control commands it."""
        return self.operating_mode in ("AUTOMATIC", "SEMIAUTOMATIC")

    @property
    def charge(self) -> float | None:
        """The share of its battery that is left, from 0 to 1; None if it gives no usable figure."""
        percent = self.battery_state.battery_charge
        return None if percent is None or percent < 0 else min(percent / 100, 1)

    @property
    def outage(self) -> str:
        """Why it cannot drive until a person acts, for people; empty if none is needed."""
        if not self.takes_commands:
            return f"the vehicle is in {self.operating_mode} mode"
        if fatal := [error.text for error in self.errors if error.error_level == "FATAL"]:
            return f"the vehicle has the fatal error {', '.join(fatal)}"
        if self.safety_state.e_stop != "NONE":
            return "the vehicle's emergency stop is on"
        return "the vehicle is paused" if self.paused else ""

    @property
    def hindrance(self) -> str:
        """Why it cannot drive now, for people; empty if it can."""
        obstacle = "something is in the vehicle's protective field" if self.safety_state.field_violation else ""
        return self.outage or obstacle

    @property
    def warnings(self) -> str:
        """Its errors for people, but for those that only answer an action; empty if it has none."""
        own = (error for error in self.errors if error.error_type != "noOrderToCancel")
        texts = dict.fromkeys(error.text for error in own if error.reference("actionId") is None)
        return f"the vehicle reports {', '.join(texts)}" if texts else ""

    @property
    def action_ids(self) -> set[str]:
        """The actions that it shows it has received, whether or not it can do them."""
        refused = (error.reference("actionId") for error in self.errors)
        return {action.action_id for action in self.action_states} | set(filter(None, refused))

    @property
    def running(self) -> dict[str, str]:
        """The type of each action that has not ended, by its id."""
        return {action.action_id: action.action_type for action in self.action_states if not action.has_ended}

    def outcome(self, action_id: str) -> Outcome | None:
        """How the action with this id has ended; None if the state does not say that it has."""
        for error in self.errors:
            if error.reference("actionId") == action_id and action_id not in self.running:
                return Outcome(error.text)
        for action in self.action_states:
            if action.action_id == action_id and action.action_status == "FAILED":
                return Outcome(action.result_description or "it gives no cause")
            if action.action_id == action_id and action.has_ended:
                return Outcome()
        return None

    def rejection(self, order_id: str, update_id: int) -> str | None:
        """The text of the error by which it has turned this order or update down, if there is one."""
        for error in self.errors:
            named_update = error.reference("orderUpdateId")
            may_be_meant = named_update is None and (update_id == 0 or error.error_type in _REJECTIONS)
            if error.reference("orderId") == order_id and (may_be_meant or named_update == str(update_id)):
                return error.text
        return None

    def passed(self, nodes: Sequence[Node]) -> int | None:
        """The index of the last that it has passed of the `nodes` of its order; None if it has passed none.

        Until it has passed the first, a vehicle still names the last node of the order before.
        """
        index = self.last_node_sequence_id // 2
        is_named = 0 <= index < len(nodes) and nodes[index].id == self.last_node_id
        is_behind = all(node.sequence_id > self.last_node_sequence_id for node in self.node_states)
        return index if is_named and is_behind else None


class Connection(_Part):
    """What a vehicle, or the broker in its name, says of its link."""

    connection_state: str

    @property
    def is_online(self) -> bool:
        """Whether it was connected when this was sent."""
        return self.connection_state == "ONLINE"


class _StringLimits(_Part):
    id_len: int = Field(0, ge=0)
    id_numerical_only: bool = False


class _Timing(_Part):
    min_order_interval: float = 0


class Limits(_Part):
    """What a vehicle can take. A 0 means no limit."""

    max_string_lens: _StringLimits = _StringLimits()
    max_array_lens: dict[str, int | None] = Field({})
    timing: _Timing = _Timing()

    @property
    def most_edges(self) -> int | None:
        """The most edges that it can have ahead of it at once; None for any number."""
        lengths = {key: length for key, length in self.max_array_lens.items() if length}
        nodes = [lengths[key] - 1 for key in ("order.nodes", "state.nodeStates") if key in lengths]
        edges = [lengths[key] for key in ("order.edges", "state.edgeStates") if key in lengths]
        return max(1, min([*nodes, *edges])) if nodes or edges else None

    def id_for(self, name: str) -> str:
        """`name` itself if the standard and the vehicle allow it as an id, and else a number made from it."""
        limits = self.max_string_lens
        fits = _ID.fullmatch(name) and len(name) <= (limits.id_len or len(name))
        if fits and (name.isdigit() or not limits.id_numerical_only):
            return name
        number = int(hashlib.sha256(name.encode()).hexdigest(), 16)
        return str(number % 10 ** min(limits.id_len or _DIGITS, _DIGITS))


class Factsheet(_Part):
    """What a vehicle tells of its kind."""

    protocol_limits: Limits = Limits()


P = TypeVar("P", State, Connection, Factsheet)


def read(kind: type[P], payload: bytes) -> P:
    """The message of this `kind` in `payload`. Raises MalformedError."""
    try:
        return kind.model_validate_json(payload)
    except ValidationError as error:
        first = error.errors()[0]
        if first["type"] == "json_invalid":
            raise MalformedError("it is not JSON") from None
        path = ".".join(part for part in first["loc"] if isinstance(part, str))
        raise MalformedError(f"{path or 'the whole'}: {first['msg'].lower()}") from None


class Writer:
    """Makes the messages for the vehicle that `settings` name, and numbers them by topic."""

    def __init__(self, settings: Vda5050Settings) -> None:
        self._settings = settings
        self._sent = Counter[str]()

    def order(self, order_id: str, update_id: int, nodes: Sequence[Node], first: int, limits: Limits) -> Message:
        """An order or an update that releases `nodes` from the index `first` on, with no horizon and no actions."""
        indices = range(first, len(nodes))
        body = {
            "orderId": order_id,
            "orderUpdateId": update_id,
            "nodes": [self._node(nodes[index], 2 * index) for index in indices],
            "edges": [_edge(nodes[index - 1], nodes[index], 2 * index - 1, limits) for index in indices[1:]],
        }
        return self._message("order", body)

    def action(self, action_type: str, action_id: str, at: Node | None = None) -> Message:
        """An instant action. `initPosition` needs the node that the vehicle is `at`."""
        is_question = action_type in (STATE_REQUEST, FACTSHEET_REQUEST)
        action: dict[str, object] = {
            "actionType": action_type,
            "actionId": action_id,
            "blockingType": "NONE" if is_question else "HARD",
        }
        parameters = {} if at is None else {"theta": 0.0, **_position(at.pose), "lastNodeId": at.id}
        action["actionParameters"] = [{"key": key, "value": value} for key, value in parameters.items()]
        return self._message("instantActions", {"actions": [action]})

    def _node(self, node: Node, sequence_id: int) -> dict[str, object]:
        position = {**_position(node.pose), "allowedDeviationXY": self._settings.arrival_radius}
        return {"nodeId": node.id, "sequenceId": sequence_id, "released": True, "nodePosition": position, "actions": []}

    def _message(self, name: str, body: Mapping[str, object]) -> Message:
        settings = self._settings
        header = {
            "headerId": self._sent[name],
            "timestamp": datetime.now(timezone.utc).isoformat(timespec="milliseconds").replace("+00:00", "Z"),
            "version": settings.version,
            "manufacturer": settings.manufacturer,
            "serialNumber": settings.serial,
        }
        self._sent[name] += 1
        return Message(f"{settings.topic}/{name}", json.dumps({**header, **body}).encode())


def _position(pose: Pose) -> dict[str, object]:
    heading = {} if pose.theta is None else {"theta": pose.theta}
    return {"x": pose.x, "y": pose.y, **heading, "mapId": pose.map_id}


def _edge(start: Node, end: Node, sequence_id: int, limits: Limits) -> dict[str, object]:
    speed = {} if end.max_speed is None else {"maxSpeed": end.max_speed}
    return {
        "edgeId": limits.id_for(f"{start.id}-{end.id}"),
        "sequenceId": sequence_id,
        "released": True,
        "startNodeId": start.id,
        "endNodeId": end.id,
        **speed,
        "actions": [],
    }
