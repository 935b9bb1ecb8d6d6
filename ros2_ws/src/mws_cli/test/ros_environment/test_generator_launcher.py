"""The launcher of rosidl's generators changes nothing in what they write."""

import json
import os
import subprocess
import sys

from mws_cli.ros_environment.interfaces import GENERATOR_LAUNCHER
from mws_cli.ros_environment.prefixes import prefixes_with

GENERATOR = "rosidl_generator_py"
INTERFACES = ["msg/Tally.idl", "msg/StepEnd.idl", "srv/CancelJob.idl"]


def generated(build, name, *launcher):
    """The files that the generator writes into the folder of this `name`, when it runs in `build`."""
    ros = prefixes_with(GENERATOR)[0]
    template_dir = ros / "share" / GENERATOR / "resource"
    arguments = {
        "package_name": "mws_msgs",
        "output_dir": name,
        "template_dir": str(template_dir),
        "idl_tuples": [f"{prefixes_with('mws_msgs')[0]}/share/mws_msgs:{interface}" for interface in INTERFACES],
        "target_dependencies": [str(template_dir)],
    }
    (build / "arguments.json").write_text(json.dumps(arguments))
    command = [sys.executable, *launcher, ros / "lib" / GENERATOR / GENERATOR]
    command += ["--generator-arguments-file", "arguments.json", "--typesupport-impls", "rosidl_typesupport_c"]
    # The templates write their includes in the order of a set.
    subprocess.run(command, cwd=build, env=dict(os.environ, PYTHONHASHSEED="0"), check=True)
    return {path.relative_to(build / name): path.read_text() for path in (build / name).rglob("*.*")}


def test_a_generator_writes_the_same_whether_it_parses_the_interfaces_or_finds_them_parsed(tmp_path):
    plain = generated(tmp_path, "plain")
    assert any("class CancelJob_Request" in text for text in plain.values())
    assert generated(tmp_path, "first", GENERATOR_LAUNCHER) == plain
    assert len(list((tmp_path / "parsed_idl").iterdir())) == len(INTERFACES)
    assert generated(tmp_path, "second", GENERATOR_LAUNCHER) == plain
