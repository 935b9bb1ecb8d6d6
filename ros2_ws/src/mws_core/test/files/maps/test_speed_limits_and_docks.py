"""What a map says of speed limits reaches the site, and what it calls a dock does not."""

import json

import pytest
from core_files import EXAMPLES, refusal, save

from mws_core import load_scenario
from mws_core.files.parsing.source import Source
from mws_core.files.site_file import read_site_file
from mws_core.rules.destinations import destinations

VERTICES = [
    [0, 0, {"name": "bay", "is_charger": True, "dock_name": "bay"}],
    [5, 0, {"name": "pantry", "dock_name": "pantry"}],
    [10, 0, {"name": "ward"}],
]
LANES = [[0, 1, {"speed_limit": 2}], [1, 0, {}], [1, 2, {"speed_limit": 0.1, "dock_name": "ward"}], [2, 1, {}]]


def scenario_file(folder, **options):
    save(folder, json.dumps({"levels": {"L1": {"vertices": VERTICES, "lanes": LANES}}}), "nav.yaml")
    site = {"map": "nav.yaml", **options}
    return save(folder, json.dumps({"site": site, "robots": [{"name": "cart", "start": "bay"}]}))


def test_a_limit_stays_with_its_direction_and_is_at_most_the_sites_speed(tmp_path):
    lanes = load_scenario(scenario_file(tmp_path)).site.lanes
    assert {(lane.source, lane.target, lane.one_way, lane.speed_limit) for lane in lanes} == {
        ("bay", "pantry", False, 0.5),
        ("pantry", "ward", True, 0.1),
        ("ward", "pantry", True, None),
    }


@pytest.mark.parametrize("name", ["annex.building.yaml", "lab.site.json", "aisles.geojson", "depot.lif.json"])
def test_each_format_gives_the_limits_that_slow_its_lanes(name):
    site = read_site_file(Source.open(EXAMPLES / "maps" / name))
    slow = [lane for lane in site.lanes if lane.time and not lane.lift]
    assert slow
    for lane in slow:
        assert site.moving_time(lane.model_copy(update={"time": None})) == pytest.approx(lane.time)


def test_a_dock_name_is_no_dock_of_nav2(tmp_path):
    scenario = load_scenario(scenario_file(tmp_path))
    assert not any(location.dock for location in scenario.site.locations.values())
    assert destinations(scenario) == ["pantry", "ward"]


def test_the_scenario_gives_a_maps_place_its_dock(tmp_path):
    path = scenario_file(tmp_path, names={"home": "bay"}, docks={"home": {"name": "dock_a", "type": "contacts"}})
    path.write_text(path.read_text().replace('"start": "bay"', '"start": "home"'))
    home = load_scenario(path).site.locations["home"]
    assert (home.dock, home.dock_type) == ("dock_a", "contacts")
    (message,) = refusal(scenario_file(tmp_path, docks={"pantri": {"name": "dock_a"}}))
    assert message.endswith('did you mean "pantry"?')
