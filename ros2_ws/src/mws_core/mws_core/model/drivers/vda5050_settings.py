"""How a vehicle that speaks VDA 5050 is reached."""

from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from mws_core.errors import Fault, raise_any
from mws_core.fields import Positive
from mws_core.model.drivers.base_settings import BaseSettings
from mws_core.model.drivers.placement import Placement

NEEDS_TRAFFIC = (
    "a VDA 5050 vehicle drives only what traffic control grants it; "
    "add `traffic: {clearance: 0.6}`, with the metres to keep between robots' centres"
)
_PORTS = {"mqtt": 1883, "mqtts": 8883}

_Text = Annotated[str, Field(min_length=1, max_length=200)]


class Vda5050Settings(BaseSettings):
    """A robot's `base`, where that is a vehicle of VDA 5050 version 2.0 or 2.1."""

    type: Literal["vda5050"]  # type: ignore[assignment]
    broker: _Text = Field(description="The MQTT broker, as mqtt://HOST:PORT or, with TLS, mqtts://HOST:PORT.")
    manufacturer: _Text = Field(description="As in the vehicle's topics.")
    serial: _Text = Field(description="Its serial number, as in its topics.")
    version: Literal["2.0.0", "2.1.0"] = Field("2.0.0", description="The version in the header of each message.")
    prefix: _Text = Field("uagv/v2", description="What comes before the manufacturer in its topics.")
    maps: dict[str, Annotated[str, Field(min_length=1)]] = Field(
        {}, description="By level, its `mapId`. By default the level's name, or `map` for a level with none."
    )
    transform: Placement = Field(Placement(), description="Puts the site into the vehicle's coordinates.")
    credentials: Path | None = Field(None, description="The absolute path of a file that holds USER:PASSWORD.")
    ca_file: Path | None = Field(
        None, description="The absolute path of the certificate that signed the broker's. By default the system's."
    )
    arrival_radius: Positive = Field(0.1, description="Metres from a place within which the vehicle is at it.")
    max_offset: Positive = Field(0.5, description="Metres from the nearest lane beyond which it gets no order.")

    @property
    def uses_tls(self) -> bool:
        """Whether the link to the broker is encrypted."""
        return urlsplit(self.broker).scheme == "mqtts"

    @property
    def address(self) -> tuple[str, int]:
        """The broker's host and port."""
        parts = urlsplit(self.broker)
        return parts.hostname or "", parts.port or _PORTS[parts.scheme]

    @property
    def topic(self) -> str:
        """What all of the vehicle's topics begin with, such as `uagv/v2/acme/a1`."""
        return f"{self.prefix}/{self.manufacturer}/{self.serial}"

    def map_id(self, level: str) -> str:
        """The vehicle's name for the map of a `level`."""
        return self.maps.get(level) or level or "map"

    @field_validator("broker")
    @classmethod
    def _is_an_address(cls, broker: str) -> str:
        if "@" in broker:
            raise ValueError("cannot hold a login; put USER:PASSWORD in a file, and name that in `credentials`")
        try:
            parts = urlsplit(broker)
            host = (parts.hostname or "").encode("idna")
            is_sound = parts.scheme in _PORTS and host and parts.port != 0 and not parts.path.strip("/")
        except ValueError:
            is_sound = False
        if not is_sound:
            raise ValueError(f'"{broker}" is not a broker\'s address, such as mqtt://localhost:1883 or mqtts://server')
        return broker

    @field_validator("manufacturer", "serial")
    @classmethod
    def _is_one_topic_level(cls, name: str) -> str:
        if set(name) & set("/+#") or not name.isprintable():
            raise ValueError("is one level of an MQTT topic, so it cannot hold /, +, # or a control character")
        return name

    @field_validator("prefix")
    @classmethod
    def _begins_a_topic(cls, prefix: str) -> str:
        if set(prefix) & set("+#") or prefix.endswith("/") or not prefix.isprintable():
            raise ValueError("must be the start of an MQTT topic, such as uagv/v2, with no +, # or last /")
        return prefix

    @field_validator("credentials", "ca_file")
    @classmethod
    def _is_absolute(cls, path: Path | None) -> Path | None:
        if path and not path.is_absolute():
            raise ValueError("must be an absolute path, on the computer that runs the robot's executor")
        return path

    @model_validator(mode="after")
    def _is_consistent(self) -> "Vda5050Settings":
        if self.ca_file and not self.uses_tls:
            raise_any([Fault(("ca_file",), "is only for TLS; begin `broker` with mqtts://")])
        return self
