"""Fixtures for the tests of every package."""

import contextlib
import fcntl
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest

from benchmarks.data_folders import DEFAULT_DATA

TEST_DOMAINS = range(60, 101)
"""The ROS domains that tests take, one test at a time each."""

# What a search finds in a given time must not depend on whether its kernels happen to be compiled already.
os.environ.setdefault("MWS_WAIT_FOR_COMPILER", "1")


def pytest_addoption(parser: pytest.Parser) -> None:
    """Add the options that lengthen the random tests, and that say where other people's data lie."""
    parser.addoption("--histories", type=int, help="how many simulated histories of faults to check, of each profile")
    parser.addoption("--first-history", type=int, default=0, help="the first seed, to repeat one or split a long run")
    parser.addoption("--kills", type=int, default=6, help="how many times to kill a real node")
    parser.addoption(
        "--vehicle-orders", type=int, default=6, help="how many orders VDA 5050 vehicles deliver in faults"
    )
    parser.addoption("--data", type=Path, default=DEFAULT_DATA, help="the folder of other people's maps and instances")


@pytest.fixture(scope="session")
def shared(pytestconfig: pytest.Config) -> Path:
    """The folder of other people's maps and instances."""
    folder: Path = pytestconfig.getoption("data").resolve()
    if not folder.is_dir():
        pytest.skip(f"needs other people's data in {folder}, or --data DIR: see benchmarks/README.md")
    return folder


def _lock_of(domain: int) -> Path:
    return Path(tempfile.gettempdir()) / f"mws-test-domain-{domain}.lock"


def _last_used(domain: int) -> float:
    return _lock_of(domain).stat().st_mtime if _lock_of(domain).exists() else 0


def _private_domain() -> Iterator[dict[str, str]]:
    # The one that has rested longest, as the last test's nodes may still be dying in theirs.
    for domain in sorted(TEST_DOMAINS, key=_last_used):
        lock = os.open(_lock_of(domain), os.O_RDONLY | os.O_CREAT, 0o644)
        try:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            settings = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_DOMAIN_ID": str(domain)}
            with pytest.MonkeyPatch.context() as patch:
                for name, value in settings.items():
                    patch.setenv(name, value)
                patch.delenv("ROS_STATIC_PEERS", raising=False)
                patch.delenv("ROS_DISCOVERY_SERVER", raising=False)
                yield settings
            with contextlib.suppress(PermissionError):  # another user's file
                os.utime(lock)
            return
        finally:
            os.close(lock)
    pytest.fail(f"other test runs hold every ROS domain from {TEST_DOMAINS[0]} to {TEST_DOMAINS[-1]}")


@pytest.fixture
def ros_env() -> Iterator[dict[str, str]]:
    """Keeps this process and its children on loopback, in a ROS domain that no other test on the machine has."""
    yield from _private_domain()


@pytest.fixture(scope="module")
def module_ros_env() -> Iterator[dict[str, str]]:
    """`ros_env` for a fleet that the tests of one file share."""
    yield from _private_domain()
