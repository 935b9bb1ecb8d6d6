"""Which places are best for a robot during an alarm."""

from mws_core import Site
from mws_core.authoring.site_warnings import site_warnings
from mws_core.rules.shelters import ShelterRank, nearest_shelter, ranks_for, shelter_ranks

KEYS = {"pit": {"refuge": True}, "cabin": {"lift": "main", "refuge": True}, "spot": {"parking_spot": True}}
NAMES = ["dock", "hall", "room", "spot", "porch", "sill", "lab", "landing", "cabin", "pit"]
SITE = Site(
    locations={name: {"x": 2 * n, "y": n % 3, **KEYS.get(name, {})} for n, name in enumerate(NAMES)},
    lanes=[
        *({"from": "hall", "to": name} for name in ("dock", "room", "spot", "porch", "landing")),
        {"from": "porch", "to": "sill", "door": "fire"},
        {"from": "sill", "to": "lab", "door": "fire"},
        {"from": "landing", "to": "cabin"},
        {"from": "hall", "to": "pit", "one_way": True},
    ],
)


def test_each_place_has_its_rank_and_none_lies_in_a_lift_a_door_or_a_trap():
    assert ranks_for("dock", shelter_ranks(SITE), SITE) == {
        "dock": ShelterRank.PARKING,
        "spot": ShelterRank.PARKING,
        "room": ShelterRank.DEAD_END,
        "lab": ShelterRank.DEAD_END,
        "hall": ShelterRank.THROUGH_WAY,
        "porch": ShelterRank.BEFORE_A_PASSAGE,
        "landing": ShelterRank.BEFORE_A_PASSAGE,
    }


def test_a_better_rank_goes_before_a_shorter_way():
    ranks = ranks_for("dock", shelter_ranks(SITE), SITE)
    assert nearest_shelter("room", ranks, SITE) == "dock"
    assert nearest_shelter("hall", ranks, SITE.without_lanes([("hall", "dock"), ("hall", "spot")])) == "room"


def test_a_refuge_in_a_lift_is_warned_of():
    assert [text for text in site_warnings(SITE, ()) if text.startswith("cabin is no use as a `refuge`")]
