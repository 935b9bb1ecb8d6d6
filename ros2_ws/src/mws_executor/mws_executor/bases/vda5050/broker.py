"""The link to an MQTT broker, by paho-mqtt. It connects in the background, and again whenever it has to."""

import ssl
from collections import deque
from collections.abc import Sequence
from pathlib import Path

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode
from paho.mqtt.reasoncodes import ReasonCode

from mws_core import InputError
from mws_core.model.drivers.vda5050_settings import Vda5050Settings
from mws_executor.bases.vda5050.wire import Message

_KEEP_ALIVE = 5
"""Seconds of silence after which the broker is pinged. As many again, and the link counts as broken."""
_CONNECT_TIMEOUT = 2
"""Seconds. Closing waits for an attempt to connect, and must end before a launch file loses patience."""
_MOST_UNREAD = 10_000


class BrokerLink:
    """A `Link` to the broker that `settings` name, which hears the `topics`. Raises InputError for a wrong file.

    Attributes:
        trouble: Why there is no connection, for people; empty while there is one.
    """

    def __init__(self, settings: Vda5050Settings, topics: Sequence[str]) -> None:
        self._name = f"the broker at {settings.broker}"
        self._topics = topics
        self._unread: deque[Message] = deque(maxlen=_MOST_UNREAD)
        self._is_accepted = False
        self._refusal = ""
        self.trouble = f"{self._name} has not answered yet"
        self._client = client = _Client(CallbackAPIVersion.VERSION2)
        if settings.credentials:
            client.username_pw_set(*_login(settings.credentials))
        if settings.uses_tls:
            client.tls_set_context(_tls(settings.ca_file))
        client.on_connect = self._on_connect
        client.on_connect_fail = self._on_connect_fail
        client.on_disconnect = self._on_disconnect
        client.on_message = self._on_message
        client.connect_timeout = _CONNECT_TIMEOUT
        client.reconnect_delay_set(1, 2)
        client.connect_async(*settings.address, keepalive=_KEEP_ALIVE)
        client.loop_start()

    def send(self, message: Message) -> None:
        """Publish `message` at QoS 0. With no connection it is dropped, and never kept for later."""
        if not self.trouble:
            self._client.publish(message.topic, message.payload)

    def receive(self) -> list[Message]:
        """What has come since the last call, oldest first."""
        return [self._unread.popleft() for _ in range(len(self._unread))]

    def close(self) -> None:
        """Send what is queued, and disconnect. This may wait a few seconds for a broker that does not answer."""
        self._client.disconnect()
        self._client.loop_stop()

    def _on_connect(self, client: Client, _data: object, _flags: object, reason: ReasonCode, _: object) -> None:
        if reason.is_failure:
            self._refusal = f"{self._name} refuses the connection ({reason}); check `credentials`"
            self.trouble = self._refusal
            return
        client.subscribe([(topic, 0) for topic in self._topics])
        self._is_accepted = True
        self._refusal = ""
        self.trouble = ""

    def _on_connect_fail(self, *_: object) -> None:
        error = self._client.failure
        if isinstance(error, ssl.SSLCertVerificationError):
            self.trouble = f"the certificate of {self._name} is not trusted ({error.verify_message}); check `ca_file`"
        else:
            self.trouble = f"{self._name} cannot be reached ({error.strerror or error})"

    def _on_disconnect(self, *_: object) -> None:
        if self._is_accepted:
            self.trouble = f"the link to {self._name} has broken"
        else:
            self.trouble = self._refusal or f"{self._name} hangs up; check its port, and whether it wants mqtts://"
        self._is_accepted = False

    def _on_message(self, _client: Client, _data: object, message: MQTTMessage) -> None:
        self._unread.append(Message(message.topic, bytes(message.payload)))


class _Client(Client):
    """Keeps the cause of a failed connection, which paho's callback is not given."""

    failure = OSError()

    def reconnect(self) -> MQTTErrorCode:
        try:
            return super().reconnect()
        except OSError as error:
            self.failure = error
            raise


def _login(path: Path) -> tuple[str, str]:
    try:
        text = path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"the `credentials` file {path} cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"the `credentials` file {path} is not UTF-8 text") from None
    user, colon, password = text.strip().partition(":")
    if not (user and colon) or "\n" in user + password:
        raise InputError(f"the `credentials` file {path} must hold one line, USER:PASSWORD")
    return user, password


def _tls(ca_file: Path | None) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=ca_file)
    except OSError as error:
        raise InputError(f"the `ca_file` {ca_file} cannot be read as a PEM certificate: {error.strerror}") from None
