"""gpiozero's mock pins, optionally mirrored to files so that other processes can watch and drive them."""

from pathlib import Path
from typing import Any

from gpiozero.pins.mock import MockFactory, MockPin

from mws_core import InputError


class _ForgetfulPin(MockPin):
    """A mock pin without the history, which a keep-alive would grow for as long as the robot runs."""

    def _change_state(self, value: bool) -> bool:
        changed = bool(super()._change_state(value))
        self.clear_states()
        return changed


class _FilePin(_ForgetfulPin):
    """Its level is the file `GPIO<number>`, which holds 0 or 1: written for an output, and read for an input."""

    @property
    def _file(self) -> Path:
        return Path(self.factory.folder, self.info.name)

    def _publish(self) -> None:
        draft = self._file.with_name(f".{self._file.name}")
        draft.write_text(f"{self._state:d}\n")
        draft.replace(self._file)

    def _set_state(self, value: bool) -> None:
        changed = bool(value) != self._state
        super()._set_state(value)
        if changed:
            self._publish()

    def _get_state(self) -> bool:
        # A shell empties a file before it writes, so anything but a level leaves the last one in place.
        if self.function == "input" and (level := self._file.read_bytes().strip()) in (b"0", b"1"):
            self._change_state(level == b"1")
        return bool(self._state)

    def output_with_state(self, state: bool) -> None:
        super().output_with_state(state)
        self._publish()

    def drive_high(self) -> None:
        super().drive_high()
        self._publish()

    def drive_low(self) -> None:
        super().drive_low()
        self._publish()


def mock_factory(folder: Path | None) -> Any:
    """A gpiozero factory of mock pins. With a `folder`, each pin's level is a file there. Raises InputError."""
    if folder is None:
        return MockFactory(pin_class=_ForgetfulPin)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the `mock_folder` {folder}: {error.strerror}") from error
    factory = MockFactory(pin_class=_FilePin)
    factory.folder = folder
    return factory
