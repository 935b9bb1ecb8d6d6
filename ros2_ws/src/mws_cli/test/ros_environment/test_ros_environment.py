"""Finding ROS, patching its wheels, and `mws doctor`. `.ci/check-install` covers the build in a pip install."""

import os
import subprocess
import sys
import sysconfig

import pytest

from mws_cli import diagnosis
from mws_cli.ros_environment import ensure_ros
from mws_cli.ros_environment.interfaces import interfaces_prefix, require_build_tools
from mws_cli.ros_environment.prefixes import PACKAGE_INDEX, PYTHON_FOLDER
from mws_cli.ros_environment.steps import SetupError, locked
from mws_cli.ros_environment.wheels import patch_wheels


def write(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def test_a_ready_environment_is_left_as_it_is():
    before = dict(os.environ), list(sys.path)
    ensure_ros()
    assert (dict(os.environ), sys.path) == before


def test_an_unbuilt_checkout_is_told_how_to_build():
    path = [entry for entry in sys.path if entry and not os.path.exists(os.path.join(entry, "mws_msgs"))]
    result = subprocess.run(
        [sys.executable, "-m", "mws_cli.cli", "status"],
        env=dict(os.environ, PYTHONPATH=os.pathsep.join(path)),
        capture_output=True,
        text=True,
    )
    assert result.returncode == 2
    assert "mws_msgs is not built" in result.stderr


def test_patching_names_this_environment_and_spares_the_installers_cache(tmp_path):
    built = "/opt/python/cp311-cp311"
    shipped = f"{built}/include/python3.11;{built}/lib/python3.11/site-packages/numpy/_core/include"
    export = write(tmp_path / "share/std_msgs/cmake/export_std_msgs__rosidl_generator_pyExport.cmake", shipped)
    os.link(export, tmp_path / "cached")
    numpy = write(tmp_path / PYTHON_FOLDER / "numpy/core/include/numpy/ndarrayobject.h").parent.parent
    patch_wheels(tmp_path)
    assert export.read_text() == f"{sysconfig.get_path('include')};{numpy}"
    assert (tmp_path / "cached").read_text() == shipped


def test_a_build_belongs_to_one_content_and_one_ros(tmp_path):
    source, ros = tmp_path / "source", tmp_path / "ros"
    message, manifest = write(source / "msg/Job.msg", "string id"), write(ros / "share/rclpy/package.xml", "7.1.6")
    first = interfaces_prefix(source, ros, tmp_path)
    message.touch()
    assert interfaces_prefix(source, ros, tmp_path) == first
    seen = {first}
    for change in (
        lambda: message.write_text("int32 id"),
        lambda: message.rename(message.with_name("Order.msg")),
        lambda: manifest.write_text("7.1.7"),
    ):
        change()
        seen.add(interfaces_prefix(source, ros, tmp_path))
    assert len(seen) == 4


def test_a_second_set_up_waits_for_the_first(tmp_path):
    program = f"import pathlib, {locked.__module__} as steps\nwith steps.locked(pathlib.Path.cwd()): print('in')"
    with locked(tmp_path):
        second = subprocess.Popen(
            [sys.executable, "-c", program], cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        assert "waiting for another set-up" in second.stdout.readline()
    assert second.communicate(timeout=120)[0] == "in\n"


def test_a_missing_compiler_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)
    with pytest.raises(SetupError, match=r"needs a C\+\+ compiler"):
        require_build_tools()


def test_doctor_finds_what_is_there_and_names_the_package_that_is_not(monkeypatch, tmp_path):
    found = {finding.subject: finding for finding in diagnosis.examine()}
    assert (found["ROS 2"].mend, found["Interfaces"].mend) == ("", "")

    for package in ("rviz2", "nav2_controller", "nav2_bt_navigator"):
        write(tmp_path / PACKAGE_INDEX / package)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    found = {finding.subject: finding for finding in diagnosis.examine()}
    assert found["RViz"] == diagnosis.Finding("RViz", f"at {tmp_path}")
    assert "`sudo apt install ros-jazzy-nav2-simple-commander`" in found["Nav2"].mend


def test_doctor_tells_no_pins_from_no_pin_library(monkeypatch, tmp_path):
    assert "pins: mock" in diagnosis.gpio(tmp_path).mend
    write(tmp_path / "gpiochip0")
    assert "no GPIO chip has the label pinctrl-rp1" in diagnosis.gpio(tmp_path).mend
    monkeypatch.setattr("mws_executor.payloads.gpio.chips.read_label", lambda _: "pinctrl-rp1")
    monkeypatch.setattr(diagnosis, "importable", lambda _: False)
    assert "pip install lgpio" in diagnosis.gpio(tmp_path).mend
