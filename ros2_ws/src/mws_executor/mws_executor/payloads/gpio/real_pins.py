"""gpiozero's pin factories for real pins, on the right chip."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

from mws_core import InputError
from mws_executor.payloads.gpio.chips import choose_chip, list_chips

_PACKAGES = {"lgpio": "lgpio", "rpigpio": "RPi.GPIO"}
_WITHOUT = "With no hardware, say `pins: mock`"


@cache
def real_factory(library: str, chip: int | str | None) -> Any:
    """The gpiozero pin factory of `library`, "lgpio" or "rpigpio". `chip` is as in `choose_chip`. Raises InputError.

    It is made once for the process, as the pins of all gpiozero's factories are shared but each holds its own handle.
    """
    package = _PACKAGES[library]
    try:
        backend = import_in_scratch_folder(f"gpiozero.pins.{library}")
        return _lgpio_factory(backend, chip) if library == "lgpio" else _rpigpio_factory(backend, chip)
    except ImportError as error:
        raise InputError(f"`pins: {library}` needs `pip install {package}` ({error}). {_WITHOUT}") from error
    except InputError as error:
        raise InputError(f"`pins: {library}`: {error} {_WITHOUT}") from error
    except Exception as error:  # Each pin library raises errors of its own.
        raise InputError(f"{package} finds no GPIO pins ({error}). Is this a Raspberry Pi? {_WITHOUT}") from error


def _lgpio_factory(backend: ModuleType, wanted: int | str | None) -> Any:
    chip = choose_chip(list_chips(), wanted)
    factory = backend.LGPIOFactory(chip=chip.number)
    if factory.chip != chip.number:
        factory.close()
        cause = f"this gpiozero opened gpiochip{factory.chip} when it was asked for {chip}"
        raise InputError(f"{cause}. Run `pip install --upgrade gpiozero`.")
    return factory


def _rpigpio_factory(backend: ModuleType, wanted: int | str | None) -> Any:
    # RPi.GPIO itself maps the header's registers and opens no chip. Its stand-in rpi-lgpio guesses one unless told.
    if hasattr(backend.GPIO, "lgpio"):
        os.environ["RPI_LGPIO_CHIP"] = str(choose_chip(list_chips(), wanted).number)
    return backend.RPiGPIOFactory()


def import_in_scratch_folder(module: str) -> ModuleType:
    """Import `module` with a temporary folder as the working folder.

    Importing lgpio makes a FIFO in the working folder, which may be read-only. lgpio opens it at once, so the folder
    can be deleted afterwards.
    """
    with tempfile.TemporaryDirectory(prefix="mws-lgpio-") as scratch, _working_in(scratch):
        return import_module(module)


@contextlib.contextmanager
def _working_in(folder: str) -> Iterator[None]:
    with contextlib.ExitStack() as restore:
        before = os.open(".", os.O_PATH)
        restore.callback(os.close, before)
        restore.callback(os.fchdir, before)
        if "LG_WD" in os.environ:  # lgpio would move the whole process there.
            restore.callback(os.environ.update, LG_WD=os.environ.pop("LG_WD"))
        os.chdir(folder)
        yield
