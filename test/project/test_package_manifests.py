"""The manifests tell the truth about what the code imports."""

import ast
import re
import sys
from importlib.metadata import packages_distributions
from pathlib import Path
from xml.etree import ElementTree

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from mws_cli.cli import VERSION

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = sorted(path.parent for path in ROOT.glob("ros2_ws/src/*/setup.py"))
# Each of these is a fixed part of a library that is listed.
PARTS = {"pydantic_core": "pydantic", "starlette": "fastapi", "llvmlite": "numba", "em": "python3-empy"}


def requirements(name):
    lines = (ROOT / "requirements" / name).read_text().splitlines()
    return [Requirement(line) for line in lines if line and not line.startswith("#")]


def imported_by(package):
    modules = set()
    for path in [*package.glob(f"{package.name}/**/*.py"), *package.glob("launch/*.py")]:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                modules.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                modules.add(node.module)
    tops = {module.split(".")[0] for module in modules} - sys.stdlib_module_names - {package.name}
    return {PARTS.get(module, module) for module in tops}


@pytest.fixture(scope="module")
def libraries():
    """The modules that the requirements of a plain install provide."""
    listed = {canonicalize_name(requirement.name) for requirement in requirements("base.in")}
    return {module for module, names in packages_distributions().items() if listed & set(map(canonicalize_name, names))}


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.name)
def test_every_import_is_declared(package, libraries):
    declared = {element.text for element in ElementTree.parse(package / "package.xml").findall("exec_depend")}
    if declared & {"mws_python_vendor", "mws_core"}:
        declared |= libraries
    assert imported_by(package) - declared == set()


def test_the_wheel_holds_every_package():
    listed = re.findall(r'"ros2_ws/src/(\w+)/\1"', (ROOT / "pyproject.toml").read_text())
    assert listed == [package.name for package in PACKAGES]


def test_there_is_one_version():
    manifests = [ROOT / "pyproject.toml", *ROOT.glob("ros2_ws/src/*/setup.py"), *ROOT.glob("ros2_ws/src/*/package.xml")]
    found = {re.search(r'(?:<version>|^ *version ?= ?")([\d.]+)', path.read_text(), re.M)[1] for path in manifests}
    assert found == {VERSION}


@pytest.mark.parametrize("python", ["3.10", "3.11", "3.12", "3.13"])
def test_the_pins_agree_and_meet_the_requirements(python):
    machine = {"python_version": python, "python_full_version": f"{python}.1"}
    pinned = {}
    for pin in [*requirements("base.txt"), *requirements("ros.txt"), *requirements("test.txt")]:
        if pin.marker is None or pin.marker.evaluate(machine):
            (exact,) = pin.specifier
            assert pinned.setdefault(pin.name, exact.version) == exact.version, pin.name
    for wanted in (line for path in ROOT.glob("requirements/*.in") for line in requirements(path.name)):
        if wanted.marker is None or wanted.marker.evaluate(machine):
            assert pinned[canonicalize_name(wanted.name)] in wanted.specifier, "run requirements/update"
