"""This computer's time zone, in a container and in a new scenario."""

import importlib.resources

import pytest
import tzlocal
from core_files import EXAMPLES, save

from mws_core import load_scenario
from mws_core.authoring.starter import starter
from mws_core.calendar import time_zones


@pytest.fixture
def mount(tmp_path, monkeypatch):
    """Gives this computer a zone as a container has it: a plain file, and no name anywhere."""

    def mount_zone(name):
        content = (importlib.resources.files("tzdata") / "zoneinfo" / name).read_bytes()
        monkeypatch.setattr(time_zones, "_LOCALTIME", save(tmp_path, content, "localtime"))
        monkeypatch.setattr(tzlocal, "get_localzone_name", lambda: None)
        time_zones.zone_named.cache_clear()

    yield mount_zone
    time_zones.zone_named.cache_clear()


@pytest.mark.parametrize("name", ["UTC", "Europe/Berlin", "America/New_York", "Asia/Seoul", "Australia/Adelaide"])
def test_a_plain_localtime_file_gets_its_name_back(mount, name):
    mount(name)
    assert time_zones.zone_named(None).key == name


def test_a_file_that_is_no_zone_means_utc(mount):
    mount("zone1970.tab")
    assert time_zones.zone_named(None).key == "UTC"


@pytest.mark.parametrize("map_path", [None, EXAMPLES / "maps/ward.nav.yaml"])
def test_a_new_scenario_names_the_zone(mount, tmp_path, map_path):
    mount("Asia/Seoul")
    assert load_scenario(save(tmp_path, starter(tmp_path, map_path).text)).site.timezone == "Asia/Seoul"
