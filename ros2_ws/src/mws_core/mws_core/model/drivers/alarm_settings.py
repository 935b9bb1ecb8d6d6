"""A scenario's `alarm`."""

from pydantic import Field, model_validator

from mws_core.model.drivers.payload_settings import Input, Wired


class AlarmSettings(Wired):
    """A fire panel's contact on a GPIO pin of the server. It is closed while all is well, so a cut wire is an alarm."""

    contact: Input = Field(description="The pin. Its `active` level is that of the closed contact.")

    @model_validator(mode="after")
    def _fails_safe(self) -> "AlarmSettings":
        if self.contact.bias == ("down" if self.contact.active == "low" else "up"):
            raise ValueError(f"with `pull: {self.contact.bias}`, a cut wire would read as no alarm; leave `pull` out")
        return self
