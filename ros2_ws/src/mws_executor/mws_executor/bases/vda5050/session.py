"""The exchange with one vehicle, over a link that may lose, repeat or hold up any message.

A state that has just come may be old: it may have waited in a socket, or have crossed a command on its way. So each
instant action has a new id, which the vehicle echoes in its state, and `stateRequest` serves as a ping. The broker
keeps one client's messages in order, which gives the invariant: a state that echoes an id was made after the vehicle
had received, or lost for good, everything that was sent before that id.
"""

import itertools
import math
import uuid
from collections import deque
from collections.abc import Callable, Sequence
from typing import Protocol

from mws_core.errors import printable
from mws_core.model.drivers.vda5050_settings import Vda5050Settings
from mws_core.runtime.clock import Clock
from mws_executor.bases.vda5050 import wire

REPEAT_AFTER = 1.0
"""Seconds after which a message that has had no effect is sent again, and a busy vehicle is asked for its state."""
_IDLE_SILENCE = 31.0
"""Seconds. An idle vehicle must speak every 30. It is asked no sooner, as it lists each action until an order."""
_PATIENCE = 5.0
"""Seconds of asking in vain, after which the vehicle is out of reach."""
_MOST_UNANSWERED = 3
"""States with no echo from a vehicle that is being asked, beyond which the link is not to blame."""
_MOST_REMEMBERED = 100


class Link(Protocol):
    """Carries messages to a vehicle and from it. Only `close` may block."""

    @property
    def trouble(self) -> str:
        """Why there is no connection, for people; empty while there is one."""

    def send(self, message: wire.Message) -> None:
        """Send `message` after the earlier ones, or lose it."""

    def receive(self) -> list[wire.Message]:
        """What has come since the last call, oldest first."""

    def close(self) -> None:
        """Send what is queued, and disconnect."""


class Session:
    """Keeps a vehicle's last state, and knows how far it can be believed. Call `hear`, send commands, then `ask`.

    Args:
        settings: Name the vehicle.
        link: Carries the messages.
        clock: The time, in seconds.
        warn: Tells people of a malformed message, once for each cause.

    Attributes:
        state: The latest; None until one has come.
        limits: Those of its factsheet; none until that has come.
        in_reach: Whether it has echoed an id since the last gap in the link.
        is_current: Whether it is in reach, and `state` was made after the last command.
    """

    def __init__(self, settings: Vda5050Settings, link: Link, clock: Clock, warn: Callable[[str], object]) -> None:
        self._topic = settings.topic
        self._link = link
        self._clock = clock
        self._warn = warn
        self._writer = wire.Writer(settings)
        run = uuid.uuid4().hex[:12]
        self._ids = (f"{run}.{number}" for number in itertools.count())
        self.state: wire.State | None = None
        self.limits = wire.Limits()
        self.in_reach = False
        self.is_current = False
        self._awaited: deque[str] = deque(maxlen=_MOST_REMEMBERED)
        """The ids sent since the last command or gap."""
        self._heard_at = -math.inf
        self._sent_at = -math.inf
        self._asking_since: float | None = None
        self._unanswered = 0
        """How many states have come since it was last in reach, with no echo."""
        self._malformed = ""
        self._warned: deque[str] = deque(maxlen=_MOST_REMEMBERED)

    @property
    def trouble(self) -> str:
        """Why the vehicle is not in reach, for people; empty while it is."""
        if self.in_reach:
            return ""
        if self._link.trouble or self._malformed:
            return self._link.trouble or self._malformed
        if self.state is None:
            advice = "check that it is on, and `prefix`, `manufacturer` and `serial`"
            return f"no vehicle has been heard on {self._topic}; {advice}"
        if self._unanswered > _MOST_UNANSWERED:
            return f"the vehicle does not answer a stateRequest; {self.state.warnings or 'check `version`'}"
        return "the vehicle is out of reach"

    def new_id(self) -> str:
        """An id for an order or an action, which no earlier start of the executor has used."""
        return self.limits.id_for(next(self._ids))

    def hear(self) -> None:
        """Take in what has come, and notice a gap in the link."""
        for topic, payload in self._link.receive():
            try:
                self._take(topic.rpartition("/")[2], payload)
            except wire.MalformedError as error:
                self._malformed = f"a message on {topic} is ignored, as {error}"
                self._warn_once(self._malformed)
        is_silent = self._asking_since is not None and self._clock() - self._asking_since > _PATIENCE
        if self._link.trouble or is_silent:
            self._lose()

    def ask(self, is_busy: bool) -> None:
        """Ask for a state if one is due. That is soon while the vehicle `is_busy`, or the last one is not current."""
        now = self._clock()
        silence = REPEAT_AFTER if is_busy else _IDLE_SILENCE
        is_due = not self.is_current or now - self._heard_at >= silence
        if is_due and now - self._sent_at >= REPEAT_AFTER and not self._link.trouble:
            self._send_action(wire.STATE_REQUEST)

    def send_action(self, action_type: str, at: wire.Node | None = None) -> str:
        """Command an instant action, and return its id. `initPosition` needs the node that the vehicle is `at`."""
        self._outdate()
        return self._send_action(action_type, at)

    def send_order(self, order_id: str, update_id: int, nodes: Sequence[wire.Node], first: int) -> None:
        """Send an order or an update, which releases `nodes` from the index `first` on."""
        self._outdate()
        self._send(self._writer.order(order_id, update_id, nodes, first, self.limits))

    def acknowledge(self) -> None:
        """Take note that `state` shows the last command, which was an order, to have arrived."""
        self.is_current = self.in_reach
        self._asking_since = None

    def close(self) -> None:
        """Close the link."""
        self._link.close()

    def _take(self, name: str, payload: bytes) -> None:
        if name == wire.STATE:
            self._take_state(wire.read(wire.State, payload))
        elif not payload:
            return  # somebody has cleared a retained message
        elif name == wire.FACTSHEET:
            self.limits = wire.read(wire.Factsheet, payload).protocol_limits
        elif name == wire.CONNECTION and not wire.read(wire.Connection, payload).is_online:
            self._lose()

    def _take_state(self, state: wire.State) -> None:
        last = self.state
        is_echo = not state.action_ids.isdisjoint(self._awaited)
        # A restart sets the count back, and may set the clock back too, but then an echo shows that the state is new.
        is_older = last is not None and state.header_id < last.header_id and state.timestamp <= last.timestamp
        if is_older and (self.is_current or not is_echo):
            return
        self.state = state
        self._malformed = ""
        self._heard_at = self._clock()
        if is_echo:
            self._regain()
        self._unanswered = 0 if self.in_reach else self._unanswered + 1
        if self.is_current:
            self._asking_since = None

    def _regain(self) -> None:
        if not self.in_reach:
            self._send_action(wire.FACTSHEET_REQUEST)
        self.in_reach = True
        self.is_current = True

    def _lose(self) -> None:
        if self.in_reach:
            self.in_reach = False
            self._outdate()

    def _outdate(self) -> None:
        self.is_current = False
        self._awaited.clear()

    def _send_action(self, action_type: str, at: wire.Node | None = None) -> str:
        action_id = self.new_id()
        self._awaited.append(action_id)
        self._send(self._writer.action(action_type, action_id, at))
        return action_id

    def _send(self, message: wire.Message) -> None:
        self._link.send(message)
        self._sent_at = self._clock()
        if self._asking_since is None:
            self._asking_since = self._sent_at

    def _warn_once(self, text: str) -> None:
        if text not in self._warned:
            self._warned.append(text)
            self._warn(printable(text))
