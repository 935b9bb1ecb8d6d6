"""Finds the GPIO chip behind a Raspberry Pi's header by its label, since its number varies with model and kernel."""

import fcntl
import os
import struct
from dataclasses import dataclass
from pathlib import Path

from mws_core import InputError

DEVICES = Path("/dev")
HEADER_LABELS = ("pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835")

# `struct gpiochip_info` and GPIO_GET_CHIPINFO_IOCTL, from linux/gpio.h.
_CHIP_INFO = struct.Struct("32s32sI")
_GET_CHIP_INFO = 0x8044B401


@dataclass(frozen=True)
class Chip:
    """A GPIO device such as /dev/gpiochip0. `label` is None where it could not be asked, and `error` then says why."""

    path: Path
    label: str | None
    error: str | None = None

    @property
    def number(self) -> int:
        """The N of gpiochipN, by which lgpio opens it."""
        return int(self.path.name.removeprefix("gpiochip"))

    def __str__(self) -> str:
        return f"{self.path} ({self.label or self.error})"


def list_chips(devices: Path = DEVICES) -> list[Chip]:
    """The chips in the folder `devices`, by number. Asking for a label touches no pin."""
    paths = [path for path in devices.glob("gpiochip*") if path.name.removeprefix("gpiochip").isdecimal()]
    return sorted(map(_describe, paths), key=lambda chip: chip.number)


def choose_chip(chips: list[Chip], wanted: int | str | None = None) -> Chip:
    """Return the header's chip among `chips`, or raise InputError. `wanted` is the `chip` setting: a number or a label.

    A number only narrows the choice, since the next kernel may give it to the processor's internal lines.
    """
    labels = (wanted,) if isinstance(wanted, str) else HEADER_LABELS
    allowed = [chip for chip in chips if not isinstance(wanted, int) or chip.number == wanted]
    for chip in allowed:
        if chip.label in labels:
            return chip
    subject = f"gpiochip{wanted} does not have" if isinstance(wanted, int) else "no GPIO chip has"
    found = ", ".join(map(str, chips)) or "none"
    raise InputError(f"{subject} the label {' or '.join(labels)}; chips found: {found}. {_advice(chips, wanted)}")


def _advice(chips: list[Chip], wanted: int | str | None) -> str:
    if wanted is not None and any(chip.label in HEADER_LABELS for chip in chips):
        return "Leave `chip` out, and the header's is taken."
    for chip in chips:
        if chip.label is None:
            return f"To let this user open it: `sudo usermod -aG $(stat -c %G {chip.path}) $USER`, then log in again."
    return "In Docker, pass in the chip that `mws doctor` names on the host, as MWS_GPIO."


def _describe(path: Path) -> Chip:
    try:
        return Chip(path, read_label(path))
    except OSError as error:
        return Chip(path, None, error.strerror)


def read_label(path: Path) -> str:
    """Ask the kernel for the label of the chip at `path`, such as "pinctrl-rp1". Raises OSError."""
    device = os.open(path, os.O_RDWR)
    try:
        answer = fcntl.ioctl(device, _GET_CHIP_INFO, bytes(_CHIP_INFO.size))
    finally:
        os.close(device)
    label: bytes = _CHIP_INFO.unpack(answer)[1]
    return label.partition(b"\0")[0].decode(errors="replace")
