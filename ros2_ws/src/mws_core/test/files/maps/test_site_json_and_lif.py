import json
import math

import pytest
from core_files import EXAMPLES, refusal
from map_files import check_site, point, save_json

LAB = "lab.site.json"
DEPOT = "depot.lif.json"


def changed(folder, name, change=dict, **options):
    data = json.loads((EXAMPLES / "maps" / name).read_text())
    change(data)
    save_json(folder, data, name)
    return check_site(folder, map=name, **options)


def test_a_site_has_its_graphs_lanes_doors_marks_and_lift(tmp_path):
    site, said = changed(tmp_path, LAB, graph="carts", lift_time=20)
    assert site.places == ["lab", "hall", "office"]
    assert (site.travel("lab", "hall"), site.travel("hall", "lab")) == (20, 40)
    assert [(lane.door, lane.mutex) for lane in site.lanes if lane.source == "lab"] == [("lab_door", "corridor")]
    assert (site.locations["lab"].parking_spot, site.locations["office"].holding_point) == (True, True)
    # The cabin lies behind its reference anchors, by half its depth and its wall, gap and door.
    assert point(site, "L2.32") == pytest.approx((10, 0))
    assert site.leg_times(site.route("hall", "office")) == pytest.approx([12, 20, 8])
    assert (site.lift_names, len(site.walls)) == (["main"], 1)
    assert said == "closet: not on the lanes of graph carts, but on those of `graph: cleaners`"


def test_a_sites_other_graph_has_its_own_lanes(tmp_path):
    site, _ = changed(tmp_path, LAB, graph="cleaners")
    assert (site.travel("hall", "closet"), site.travel("closet", "hall"), site.lift_names) == (6, math.inf, [])


def test_a_sites_lift_serves_only_the_levels_that_its_doors_visit(tmp_path):
    site, _ = changed(tmp_path, LAB, lambda site: site["lifts"]["30"]["cabin_doors"]["31"]["visits"].pop())
    assert not site.reaches("hall", "office")


def test_a_layout_has_the_stations_edges_and_curves_of_one_type_of_vehicle(tmp_path):
    site, said = changed(tmp_path, DEPOT, graph="cart")
    assert site.places == ["charger", "packing", "shelf"]
    assert (site.travel("charger", "packing"), site.travel("packing", "charger")) == (12, 24)
    # The trajectory is a quarter of a circle of 4 m.
    assert site.travel("packing", "shelf") == pytest.approx(2 * math.pi / 0.5, rel=0.002)
    assert site.travel("shelf", "packing") == pytest.approx(math.hypot(4, 4) / 0.5)
    assert site.locations["charger"].yaw == 3.14
    assert said == "gate: not on the lanes of graph cart, but on those of `graph: forklift`"
    assert changed(tmp_path, DEPOT, graph="forklift")[0].places == ["packing", "gate"]


def layout(data):
    return data["layouts"][0]


def trajectory(data):
    return layout(data)["edges"][2]["vehicleTypeEdgeProperties"][0]["trajectory"]


def test_stations_may_share_a_node(tmp_path):
    top = {"stationId": "top_shelf", "interactionNodeIds": ["n4", "n3"]}
    site, _ = changed(tmp_path, DEPOT, lambda data: layout(data)["stations"].append(top))
    assert site.travel("shelf", "top_shelf") == 0


def test_an_edge_between_two_levels_is_a_ride(tmp_path):
    site, said = changed(tmp_path, DEPOT, lambda data: layout(data)["nodes"][0].update(mapId="cellar"), lift_time=45)
    assert "each `mapId` (cellar, hall) is taken for a level" in said
    assert (site.levels, site.travel("charger", "packing")) == (["cellar", "hall"], 45)
    assert [lane.one_way for lane in site.lanes if lane.lift] == [False]


@pytest.mark.parametrize(
    "change",
    [
        lambda data: trajectory(data)["knotVector"].pop(),
        lambda data: trajectory(data)["knotVector"].reverse(),
        lambda data: trajectory(data)["controlPoints"][0].update(x=0),
        lambda data: trajectory(data)["controlPoints"][0].update(weight=0),
    ],
)
def test_a_trajectory_that_is_no_way_along_its_edge_is_left_out_with_a_warning(tmp_path, change):
    site, said = changed(tmp_path, DEPOT, change)
    assert site.travel("packing", "shelf") == site.travel("shelf", "packing")
    assert "edge bend is taken as straight" in said


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        (LAB, lambda site: site["levels"]["20"]["anchors"].update({"21": [1, 2]}), "must be a `Translate2D`"),
        (LAB, lambda site: site["navigation"]["guided"]["lanes"]["50"].update(anchors=[11, 9]), "names anchor 9"),
        (LAB, lambda site: site["navigation"]["guided"]["lanes"]["50"].update(graphs="all"), 'graphs: must be "All"'),
        (LAB, lambda site: site["anchors"].pop("1"), "lifts.30: names anchor 1"),
        (LAB, lambda site: site["navigation"]["guided"].pop("lanes"), "the site has no lanes"),
        (DEPOT, lambda data: layout(data)["edges"][0].update(endNodeId="n9"), 'edge out names the node "n9"'),
        (DEPOT, lambda data: layout(data)["nodes"].append(layout(data)["nodes"][0]), 'duplicate nodeId "n1"'),
        (DEPOT, lambda data: layout(data)["nodes"][0].pop("nodePosition"), "nodePosition: is required"),
    ],
)
def test_a_fault_is_reported_at_its_line(tmp_path, name, change, cause):
    (message,) = refusal(tmp_path / name, lambda _: changed(tmp_path, name, change))
    assert message.split(":")[0] == name
    assert message.split(":")[1].isdigit()
    assert cause in message
