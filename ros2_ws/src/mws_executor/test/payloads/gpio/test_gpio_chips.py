"""Choosing the header's chip. No chip is at hand, so the labels are given as Raspberry Pi kernels report them."""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import pytest

from mws_core import InputError
from mws_core.model.drivers.payload_settings import HandoverSettings
from mws_executor.payloads.gpio import real_pins
from mws_executor.payloads.gpio.chips import Chip, choose_chip, list_chips

INTERNAL = "gpio-brcmstb@107d508500"
PI_4 = {0: "pinctrl-bcm2711", 1: "raspberrypi-exp-gpio"}
PI_5_OLD_KERNEL = {0: INTERNAL, 1: "gpio-brcmstb@107d508520", 4: "pinctrl-rp1"}
PI_5_NEW_KERNEL = {0: "pinctrl-rp1", 10: INTERNAL}


def chips(labels):
    return [Chip(Path(f"/dev/gpiochip{number}"), label) for number, label in labels.items()]


def chosen(labels, setting=None):
    return choose_chip(chips(labels), HandoverSettings(type="button", button=5, chip=setting).chip).number


@pytest.mark.parametrize(("labels", "number"), [(PI_4, 0), (PI_5_OLD_KERNEL, 4), (PI_5_NEW_KERNEL, 0)])
def test_the_header_is_found_by_its_label(labels, number):
    assert chosen(labels) == number


@pytest.mark.parametrize("setting", [4, "4", "gpiochip4", "/dev/gpiochip4", "pinctrl-rp1"])
def test_the_setting_names_a_device_or_a_label(setting):
    assert chosen(PI_5_OLD_KERNEL, setting) == 4


def test_a_label_that_mws_does_not_know_may_be_set():
    assert chosen({0: INTERNAL, 2: "pinctrl-rp2"}, "pinctrl-rp2") == 2


@pytest.mark.parametrize(
    ("labels", "setting", "words"),
    [
        ({0: INTERNAL}, None, r"found: /dev/gpiochip0 \(gpio-brcmstb.*MWS_GPIO"),
        (PI_5_OLD_KERNEL, 0, "gpiochip0 does not have the label.*Leave `chip` out"),
        (PI_4, "pinctrl-rp1", "no GPIO chip has the label pinctrl-rp1;"),
        ({}, None, "found: none"),
    ],
)
def test_any_other_chip_is_refused(labels, setting, words):
    with pytest.raises(InputError, match=words):
        chosen(labels, setting)


def test_a_device_that_gives_no_label_is_listed_with_the_cause(tmp_path):
    for name in ("gpiochip10", "gpiochip2", "gpiochip.txt"):
        (tmp_path / name).touch()
    assert [chip.number for chip in list_chips(tmp_path)] == [2, 10]
    with pytest.raises(InputError, match="Inappropriate ioctl"):
        choose_chip(list_chips(tmp_path))


def test_a_gpiozero_that_opens_another_chip_than_it_was_told_is_refused(monkeypatch):
    stubborn = SimpleNamespace(LGPIOFactory=lambda chip: SimpleNamespace(chip=0, close=lambda: None))
    monkeypatch.setattr(real_pins, "import_in_scratch_folder", lambda _: stubborn)
    monkeypatch.setattr(real_pins, "list_chips", lambda: chips(PI_5_OLD_KERNEL))
    with pytest.raises(InputError, match=r"opened gpiochip0 when it was asked for /dev/gpiochip4.*upgrade gpiozero"):
        real_pins.real_factory("lgpio", None)


def test_an_import_may_make_a_fifo_though_the_working_folder_is_read_only(tmp_path, monkeypatch):
    (tmp_path / "makes_a_fifo.py").write_text("import os\nos.mkfifo('.fifo')\nLG_WD = os.environ.get('LG_WD')\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir("/proc")  # Read-only for root too.
    monkeypatch.setenv("LG_WD", "/proc")
    assert real_pins.import_in_scratch_folder("makes_a_fifo").LG_WD is None
    assert os.getcwd() == os.environ["LG_WD"] == "/proc"


@pytest.mark.skipif(not find_spec("lgpio"), reason="needs `pip install lgpio`")
def test_lgpio_itself_loads_in_a_read_only_folder():
    def loads(program):
        return subprocess.run([sys.executable, "-c", program], cwd="/proc", capture_output=True).returncode == 0

    assert not loads("import lgpio")
    assert loads(f"import {real_pins.__name__} as pins; pins.import_in_scratch_folder('gpiozero.pins.lgpio')")
