"""The example plug-in, installed with pip outside the checkout: its settings, its conformance tests, and a fleet."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml

from mws_core import InputError, Job, Robot, load_scenario
from mws_core.authoring.schema import scenario_schema
from mws_executor.payloads.factory import make_payloads

EXAMPLE = Path(__file__).resolve().parents[2] / "examples/plugin"
FLEET = (EXAMPLE / "fleet.yaml").read_text()


RELEASED_PATHS = {
    "mws_core.runtime.clock": "mws_core.clock",
    "mws_core.model.drivers.": "mws_core.",
    "mws_executor.payloads.gpio.": "mws_executor.payloads.",
}


@pytest.fixture(scope="module")
def site_packages(tmp_path_factory):
    """The example with the import paths that it was released with, as its users' copies have them."""
    folder = tmp_path_factory.mktemp("plugin")
    source = shutil.copytree(EXAMPLE, folder / "source")
    for path in source.rglob("*.py"):
        code = path.read_text()
        for new, old in RELEASED_PATHS.items():
            code = code.replace(f"from {new}", f"from {old}")
        path.write_text(code)
    options = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--use-pep517"]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, "--target", folder / "site", source], check=True)
    return folder / "site"


@pytest.fixture
def installed(site_packages, monkeypatch):
    monkeypatch.syspath_prepend(site_packages)
    monkeypatch.setenv("PYTHONPATH", str(site_packages), prepend=os.pathsep)


@pytest.fixture
def add_package(tmp_path, monkeypatch):
    """Adds a package whose one module has a class `Settings`, as the payload `urn` or another."""

    def add(name, code, type_name="urn"):
        metadata = tmp_path / f"{name}-1.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text(f"Name: {name}\nVersion: 1\n")
        (metadata / "entry_points.txt").write_text(f"[mws.payloads]\n{type_name} = {name}:Settings\n")
        (tmp_path / f"{name}.py").write_text(f"from mws_core.payload_settings import PayloadPlugin\n{code}\n")
        monkeypatch.syspath_prepend(tmp_path)

    return add


def load(tmp_path, old="", new=""):
    (tmp_path / "fleet.yaml").write_text(FLEET.replace(old, new))
    return load_scenario(tmp_path / "fleet.yaml")


def robot_with(type_name):
    return Robot(name="trolley", start="a", machines=["urn"], payloads={"urn": {"type": type_name}})


def test_the_example_imports_as_it_is_written():
    subprocess.run(
        [sys.executable, "-B", "-c", "import mws_example.kettle, mws_example.settings"], cwd=EXAMPLE, check=True
    )


def test_without_the_package_its_types_are_unknown(tmp_path):
    with pytest.raises(InputError, match=r'fleet.yaml:15: .*unknown type "kettle".*install its package'):
        load(tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("heater:", "heeter:", 'fleet.yaml:15: .*kettle.heeter: unknown key; did you mean "heater"'),
        ("heater: 17", "heater: 40", "fleet.yaml:15: .*no GPIO40"),
        ("type: kettle", "type: kettel", 'did you mean "kettle"'),
        ("pace: 2", "pace: 0", "fleet.yaml:12: .*base.pace: must be more than 0"),
        ("duration: 2}", "duration: 5min}", "cannot be made in trolley's kettle: it boils dry after 240 s"),
        ("    payloads:", "    handover: {type: button, button: 17}\n    payloads:", "both use GPIO17"),
    ],
)
def test_its_settings_and_limits_are_checked(installed, tmp_path, old, new, error):
    with pytest.raises(InputError, match=error):
        load(tmp_path, old, new)


def test_its_settings_are_in_the_schema(installed):
    schema = jsonschema.Draft202012Validator(json.loads(scenario_schema()))
    schema.validate(yaml.safe_load(FLEET))
    for old, new in [("heater:", "heeter:"), ("pace: 2", "pace: 11"), ("type: kettle", "type: urn")]:
        assert not schema.is_valid(yaml.safe_load(FLEET.replace(old, new)))


def test_it_passes_its_conformance_tests(installed, tmp_path):
    shutil.copy(EXAMPLE / "test/test_example_conformance.py", tmp_path)
    only_pytest = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, env=only_pytest, check=True)


def test_it_runs_in_a_fleet(installed, ros_env, tmp_path):
    from mws_cli.testing import LiveFleet

    load(tmp_path, "pins: mock", f"pins: mock, mock_folder: {tmp_path}")
    with LiveFleet(tmp_path, tmp_path / "fleet.yaml") as fleet:
        fleet.wait_for_state("tea-1", "delivered")
        fleet.order("tea", "kitchen")
        fleet.wait(lambda: (tmp_path / "GPIO17").read_text() == "1\n", "the kettle to heat")


@pytest.mark.parametrize(
    ("name", "code", "error"),
    [
        ("lacks_a_library", "import no_such_library", "package lacks_a_library, which does not load.*no_such_library"),
        ("no_model", "class Settings: pass", "must be a subclass of PayloadPlugin"),
        ("no_build", "class Settings(PayloadPlugin): pass", "lacks `build`"),
        ("crashes", "class Settings(PayloadPlugin):\n def build(self, _): 1 / 0", "cannot start: ZeroDivisionError"),
        ("no_driver", "class Settings(PayloadPlugin):\n def build(self, _): return []", "it lacks start, poll"),
    ],
)
def test_a_broken_plugin_is_named_and_harms_no_other_type(add_package, name, code, error):
    add_package(name, code)
    make_payloads(robot_with("simulated"), lambda: 0)
    with pytest.raises(ValueError, match=error):
        make_payloads(robot_with("urn"), lambda: 0)


def test_a_type_that_two_packages_add_is_refused(add_package):
    add_package("one_urn", "")
    add_package("other_urn", "")
    with pytest.raises(ValueError, match="one_urn and the package other_urn; uninstall all but one"):
        robot_with("urn")


def test_a_plugin_cannot_replace_a_built_in_type(add_package):
    add_package("usurper", "raise SystemExit", "simulated")
    assert robot_with("simulated").simulated


def test_a_limit_that_crashes_only_rules_the_job_out(add_package):
    add_package("fussy", "class Settings(PayloadPlugin):\n def build(self, _): ...\n def objection(self, *_): 1 / 0")
    job = Job(id="j", process=[{"machine": "urn", "duration": 1}], deliver=[{"location": "a", "duration": 1}])
    assert "ZeroDivisionError" in next(robot_with("urn").objections(job)).cause
