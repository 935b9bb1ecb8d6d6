"""Fixtures for the tests of every package."""

import fcntl
import os
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest

TEST_DOMAINS = range(60, 101)


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--histories", type=int, default=200, help="how many simulated histories of faults to check")
    parser.addoption("--first-history", type=int, default=0, help="the seed of the first, to share out a long run")
    parser.addoption("--kills", type=int, default=6, help="how many times to kill a real node")


@pytest.fixture(scope="session")
def shared() -> Path:
    """The folder of scenarios, maps and benchmarks that lies beside the checkout."""
    folder = Path(__file__).resolve().parent.parent / "shared"
    if not folder.is_dir():
        pytest.skip("needs the folder ../shared beside the checkout")
    return folder


def _private_domain() -> Iterator[dict[str, str]]:
    # Shuffled, so that a test rarely inherits the domain in which the last one's nodes are still dying.
    for domain in random.SystemRandom().sample(TEST_DOMAINS, len(TEST_DOMAINS)):
        lock = os.open(Path(tempfile.gettempdir()) / f"mws-test-domain-{domain}.lock", os.O_RDONLY | os.O_CREAT, 0o644)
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
