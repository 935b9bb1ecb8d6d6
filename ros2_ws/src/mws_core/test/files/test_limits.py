import json

import pytest
from core_files import FLEET, ROOT, refusal, save

from mws_core import limits, load_orders, load_scenario

STEP = {"location": "lounge", "duration": 1}
BOMB = "a0: &a0 [x, x, x]\n" + "".join(f"a{i}: &a{i} [{f'*a{i - 1}, ' * 9}]\n" for i in range(1, 12))
PAST_A_LIMIT = {
    "bytes": (lambda: "#" * (limits.MAX_FILE_BYTES + 1), "larger than 32 MB"),
    "lines": (lambda: "\n" * (limits.MAX_VALUES + 1), "more than 2,000,000 values or lines"),
    "nested yaml": (lambda: "site: " + "[" * 100_000, "nested more than 32 deep"),
    "nested blocks": (lambda: "- " * 100_000, "nested more than 32 deep"),
    "nested json": (lambda: "[" * 33 + "]" * 33, "nested more than 32 deep"),
    "endless json": (lambda: "[" * 100_000, "nested more than 32 deep"),
    "entries": (lambda: "- {a: 1, b: [2, 3]}\n" * (limits.MAX_VALUES // 5 + 1), "more than 2,000,000 values or lines"),
    "aliases": (lambda: BOMB, "aliases repeat more than 500,000 values"),
    "an alias in itself": (lambda: "jobs: &a [*a]", "no finished anchor"),
    "digits": (lambda: '{"version": ' + "9" * 5000 + "}", "digits"),
    "locations": (
        lambda: "site:\n  locations:\n" + "".join(f"    p{i}:\n" for i in range(20_001)),
        "20003: `locations` has more than 20,000",
    ),
    "locations in json": (lambda: json.dumps([{"x": 0}] * 20_001), "more than 20,000 locations"),
    "jobs": (lambda: json.dumps({"jobs": [0] * 20_001}), "`jobs` has more than 20,000"),
    "whole jobs": (lambda: "jobs:\n" + "- {deliver: []}\n" * 20_001, "more than 20,000 jobs and products"),
    "steps": (lambda: FLEET + f"jobs: [{{id: a, deliver: {[STEP] * 201}}}]", "9: `deliver` has more than 200"),
}


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_a_file_past_a_limit_is_refused_by_name(tmp_path, limit):
    make, cause = PAST_A_LIMIT[limit]
    (message,) = refusal(save(tmp_path, make()))
    assert cause in message


def test_a_table_may_hold_as_many_orders_as_the_limit_and_no_more(tmp_path):
    text = "product,to\n" + "tea,lounge\n" * limits.MAX_JOBS
    assert len(load_orders(save(tmp_path, text, "o.csv"))) == limits.MAX_JOBS
    assert "o.csv:20002: `jobs` has more than" in refusal(save(tmp_path, text + "tea,hall", "o.csv"), load_orders)[0]


def test_a_flood_of_problems_is_cut_short(tmp_path):
    found = refusal(save(tmp_path, FLEET + "jobs:\n" + "  - 1\n" * 5000))
    assert len(found) == limits.MAX_REPORTED + 1
    assert "there are more problems" in found[-1]


def test_a_document_past_the_limit_is_refused(tmp_path):
    save(tmp_path, b"%PDF-" + bytes(limits.MAX_DOCUMENT_BYTES), "big.pdf")
    path = save(tmp_path, "product,to,document\nprintout,a,big.pdf", "o.csv")
    assert refusal(path, load_orders) == [
        "o.csv:2: document: big.pdf: the file is larger than 10 MB, which is the limit"
    ]


def test_a_site_of_5000_locations_gives_the_times_of_those_in_use(tmp_path):
    locations = {f"p{i}": {"x": i % 100, "y": i // 100} for i in range(5000)}
    ways = [(i, i + 1) for i in range(5000) if (i + 1) % 100] + [(i, i + 100) for i in range(4900)]
    site = {"speed": 1, "locations": locations, "lanes": [{"from": f"p{a}", "to": f"p{b}"} for a, b in ways]}
    path = save(tmp_path, json.dumps({"site": site, "robots": [{"name": "r", "start": "p0"}]}), "s.json")
    times = load_scenario(path).site.matrix([f"p{i}" for i in range(0, 5000, 25)])
    assert (times.shape, times[0, -1]) == ((200, 200), 75 + 49)


def test_the_manual_states_every_limit():
    manual = "".join((ROOT / "docs" / page).read_text(encoding="utf-8") for page in ("scenario.md", "maps.md"))
    for name, value in vars(limits).items():
        if name.startswith("MAX_") and isinstance(value, int):
            assert (f"{value // 1_000_000} MB" if "BYTES" in name else f"{value:,}") in manual, name
