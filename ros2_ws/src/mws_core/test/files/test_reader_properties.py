"""Whatever a file holds, a reader gives the right value or an InputError."""

import contextlib
import copy
import csv
import io
import json
import shutil

import pytest
import yaml
from core_files import EXAMPLES, save
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mws_core import InputError, load_orders, load_scenario
from mws_core.authoring.checking import check_file
from mws_core.files.parsing.source import Source

seeded = settings(
    max_examples=60, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)

names = st.sampled_from(["no", "null", "007", "1:30", "1,5", "~", "<<", "a: b", "#1", "to"]) | st.text(
    "ab 01;,'\"\\äЖ室😀.-|*&", min_size=1, max_size=8
).map(str.strip).filter(bool)
encodings = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
line_ends = st.sampled_from(["\n", "\r\n", "\r"])
strange = st.sampled_from(
    [None, True, -1, 0, 7, 1e308, -1e308, 10**30, float("nan"), "", "x", "x" * 300, "a\nb", "\0", "\ud800", "/", [], {}]
)
SAMPLES = [
    "cafe.yaml",
    "orders/lunch.yaml",
    *(
        f"maps/{name}"
        for name in ("annex.yaml", "annex.building.yaml", "aisles.yaml", "aisles.geojson", "ward.nav.yaml")
    ),
    *("maps/workshop.yaml", "maps/workshop.map.yaml"),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return shutil.copytree(EXAMPLES, tmp_path_factory.mktemp("readers") / "examples")


@seeded
@given(st.lists(names, min_size=1, max_size=4, unique=True), st.floats(0, 1e6), encodings, line_ends, st.booleans())
def test_a_scenario_reads_back_as_it_was_written(folder, places, duration, encoding, line_end, as_json):
    data = {
        "site": {
            "locations": {place: {"x": i, "y": 0} for i, place in enumerate(places)},
            "lanes": [{"from": places[0], "to": place} for place in places],
        },
        "robots": [{"name": places[0], "start": places[-1]}],
        "jobs": [{"id": place, "deliver": [{"location": place, "duration": duration}]} for place in places],
    }
    text = json.dumps(data, indent=1) if as_json else yaml.safe_dump(data, allow_unicode=True, sort_keys=False)
    scenario = load_scenario(save(folder, text.replace("\n", line_end).encode(encoding)))
    assert scenario.site.places == places
    assert [(job.id, *job.locations, job.deliver[0].duration) for job in scenario.jobs] == [
        (place, place, duration) for place in places
    ]


@seeded
@given(
    st.lists(st.tuples(names, names, st.integers(0, 10**6)), min_size=1), st.sampled_from(",;\t"), encodings, line_ends
)
def test_a_table_reads_back_as_it_was_written(folder, rows, delimiter, encoding, line_end):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows([("Product", "To", "Release"), *rows])
    orders = load_orders(save(folder, text.getvalue().encode(encoding), "o.csv"))
    assert [(order.product, order.deliver_to, order.release) for order in orders] == rows


def slots(value):
    for key in list(value) if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from slots(value[key])


@pytest.mark.parametrize("sample", SAMPLES)
@seeded
@given(st.data())
def test_a_wrong_value_anywhere_is_an_input_error(folder, sample, data):
    tree = Source.open(folder / sample).data
    choices = list(slots(tree))
    outer, key = choices[data.draw(st.integers(0, len(choices) - 1))]
    change = data.draw(st.sampled_from(["value", "value", "key", "drop"]))
    if change == "value":
        outer[key] = copy.deepcopy(data.draw(strange))
    elif isinstance(outer, dict) and change == "key":
        outer[str(data.draw(strange))] = outer.pop(key)
    else:
        del outer[key]
    path = save((folder / sample).parent, json.dumps(tree, indent=1), "changed.json")
    try:
        check_file(path)
    except InputError as error:
        assert all(line.startswith(str(folder)) for line in str(error).encode().decode().splitlines())


@pytest.mark.parametrize("sample", ["cafe.yaml", "orders/lunch.csv", "orders/errands.csv", "maps/aisles.geojson"])
@seeded
@given(
    st.floats(0, 1), st.integers(0, 20), st.binary(max_size=3) | st.text('\n"\t,:-[{&*!?', max_size=3).map(str.encode)
)
def test_damaged_bytes_never_crash_a_reader(folder, sample, where, cut, inserted):
    raw = (folder / sample).read_bytes()
    at = int(where * len(raw))
    path = save((folder / sample).parent, raw[:at] + inserted + raw[at + cut :], f"damaged{(folder / sample).suffix}")
    with contextlib.suppress(InputError):
        assert check_file(path).summary
