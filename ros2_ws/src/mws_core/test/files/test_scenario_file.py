import json

import pytest
import yaml
from core_files import EXAMPLES, FLEET, refusal, save

from benchmarks.data_folders import SCENARIOS
from mws_core import InputError, Order, load_scenario

PRODUCT = "products:\n  tea: {deliver: [{duration: 1}]}\n"
JOB = "  - {id: a, deliver: [{location: lounge, duration: 1}]}\n"


def test_the_example_reads_as_written():
    scenario = load_scenario(EXAMPLES / "cafe.yaml")
    assert scenario.site.places == ["kitchen", "café", "007", "101"]
    assert (scenario.site.travel("007", "101"), scenario.site.travel("101", "007")) == (12, 48)
    lunch, breakfast = scenario.jobs
    assert (lunch.id, lunch.deadline, lunch.deliver[0].location) == ("hot_lunch-101-1", 1200, "101")
    assert [step.duration for step in breakfast.process] == [30, 90]


@pytest.mark.parametrize(
    "name", ["no", "On", "007", "101", "1.10", "1:30", "0x1F", "1e3", "2024-01-01", "会议室", "-0"]
)
def test_a_name_is_what_was_written(tmp_path, name):
    scenario = load_scenario(save(tmp_path, f"{FLEET}jobs:\n{JOB}".replace("lounge", name)))
    assert scenario.site.places[1] == scenario.jobs[0].deliver[0].location == name


@pytest.mark.parametrize("form", ["yaml", "json"])
def test_every_problem_is_reported_at_once_with_its_line(tmp_path, form):
    lines = [
        '{"site": {"locations": {"kitchen": {"x": 0, "y": "north"}, "lounge": {"x": 1, "y": 1}},',
        ' "lanes": [{"from": "kitchen", "to": "longe"}]},',
        ' "robots": [{"name": "waiter", "start": "kitchn", "machines": ["oven"], "capacity": 0},',
        '  {"name": "waiter", "start": "kitchen", "parking": "dock"}],',
        ' "prodcts": {},',
        ' "jobs": [{"id": "a", "id": "b", "deliver": [{"location": "lounge", "duraton": 1}]},',
        '  {"id": "a", "process": [{"machine": "ovn", "duration": -1}],',
        '   "priority": 0}]}',
    ]
    found = refusal(save(tmp_path, ("# YAML\n" if form == "yaml" else "\n") + "\n".join(lines), f"s.{form}"))
    assert [line.removeprefix(f"s.{form}:") for line in found] == [
        '2: site: locations.kitchen.y: must be a finite number, not "north"',
        '3: site: lanes.0.to: names the unknown place "longe"; did you mean "lounge"?',
        "4: robot waiter: capacity: must be 1 or more, not 0",
        '4: robot waiter starts at the unknown place "kitchn"; did you mean "kitchen"?',
        '5: duplicate robot name "waiter"; it is also on line 4',
        '5: robot waiter parks at the unknown place "dock"; known: kitchen, lounge',
        '6: prodcts: unknown key; did you mean "products"?',
        '7: duplicate key "id"; it is also on line 7',
        '7: job a: deliver.0.duraton: unknown key; did you mean "duration"?',
        '8: duplicate job id "a"; it is also on line 7',
        "8: job a: process.0.duration: must be 0 or more, not -1",
        '8: job a needs the machine "ovn", which no robot has; did you mean "oven"?',
        "9: job a: priority: must be more than 0, not 0",
    ]


def robot(extra):
    return FLEET.replace("[microwave]", f"[microwave], {extra}")


def matrix(times):
    return FLEET.replace("  lanes:\n    - {from: kitchen, to: lounge}", f"  travel_times: {times}")


ONE_WAY = ("to: lounge}", "to: lounge, one_way: yes}")
OVEN = "type: microwave, relay: 17, door_closed: 27"


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("version: 2\nnew: 1", 1, "has version 2, and this mws reads version 1; upgrade mws"),
        (FLEET[: FLEET.index("robots")], 0, "at least one robot"),
        (FLEET[FLEET.index("robots") :], 0, "site: must be a mapping or the path"),
        ("site: s.yml\n" + FLEET[FLEET.index("robots") :], 1, 'there is no file s.yml; did you mean "s.yaml"'),
        ("site: s.yaml\n" + FLEET[FLEET.index("robots") :], 0, "neither a site nor"),
        ("- a", 0, "a scenario is a mapping"),
        ("# nothing", 0, "empty"),
        ("image: a.pgm", 0, "mws init --map"),
        (FLEET + "---\njobs: []", 10, "second YAML document"),
        (FLEET + "jobs: !include more.yaml", 9, '"!include" is not supported'),
        (FLEET + "jobs:\n\t- a", 10, "indented with a tab"),
        (FLEET + "jobs: [", 9, "not valid YAML"),
        (FLEET + "jobs: 3", 9, "must be a list"),
        (FLEET + "robots: []", 9, 'duplicate key "robots"; it is also on line 7'),
        (FLEET.replace("x: 3,", "x: 3,5,"), 4, "write decimals with a point"),
        (FLEET.replace("machines", "machine") + "products:\n  a: {deliver: [{duration: 1}]}", 8, '"machines"?'),
        (FLEET.replace("[microwave]", "[oven, oven]"), 8, '"oven" 2 times'),
        (robot("end: home"), 8, 'ends at the unknown place "home"'),
        (robot("parking: lounge").replace(*ONE_WAY), 8, "could not leave its `parking`"),
        (robot("end: lounge").replace("to: lounge", "to: kitchen"), 8, "cannot reach its `end`"),
        (robot("payloads: {microwav: {type: simulated}}"), 8, 'not one of its `machines`; did you mean "microwave"'),
        (robot("payloads: {microwave: {type: oven}}"), 8, 'unknown type "oven"'),
        (robot(f"payloads: {{microwave: {{{OVEN}, max_tme: 1}}}}"), 8, 'did you mean "max_time"'),
        (robot(f"payloads: {{microwave: {{{OVEN}, max_time: 0}}}}"), 8, "waiter: payloads.microwave.max_time: must be"),
        (robot(f"payloads: {{microwave: {{{OVEN}}}}}, handover: {{type: button, button: 17}}"), 8, "both use GPIO17"),
        (matrix("[[0, 1], [1]]"), 5, "must have 2 times"),
        (matrix("[[0, 1]]"), 5, "must have 2 rows"),
        (matrix("[[0, 1], [1, 2]]"), 5, '"lounge" to itself must be 0'),
        (matrix("") + f"jobs:\n{JOB}", 9, "the site has no `lanes` or `travel_times`"),
        (FLEET + PRODUCT.replace("{duration", "{location: hall, duration"), 10, "product tea delivers to the unknown"),
        (FLEET + PRODUCT.replace("{duration", "{needs: [x], duration"), 10, 'product tea: deliver.0.needs: names "x"'),
        (FLEET + PRODUCT.replace("{deliver", "{process: [{machine: pot, duration: 1}], deliver"), 10, "no robot has"),
        (matrix("") + PRODUCT.replace("{duration", "{location: lounge, duration"), 9, "product tea is unreachable"),
        (FLEET + PRODUCT + "jobs: [{product: te, deliver_to: lounge}]", 11, 'no product "te"; did you mean "tea"'),
        (FLEET + PRODUCT + "jobs: [{prodct: tea, deliver_to: lounge}]", 11, 'did you mean "product"'),
        (FLEET + PRODUCT.replace("1", "-1") + "jobs: [{product: tea, deliver_to: lounge}]", 10, "0 or more"),
    ],
)
def test_one_mistake_gives_one_message(tmp_path, text, line, cause):
    (message,) = refusal(save(tmp_path, text))
    assert message.startswith(f"s.yaml:{line}: " if line else "s.yaml: ")
    assert cause in message


def test_a_site_file_is_found_beside_its_scenario_and_reported_by_its_own_lines(tmp_path):
    (tmp_path / "sites").mkdir()
    site = yaml.safe_load(FLEET)["site"]
    save(tmp_path, json.dumps({"version": 1} | site), "sites/floor.json")
    path = save(tmp_path, "site: sites\\floor.json\n" + FLEET[FLEET.index("robots") :])
    assert load_scenario(path) == load_scenario(save(tmp_path, FLEET, "inline.yaml"))
    save(tmp_path, json.dumps(site | {"sped": 1}, indent=1), "sites/floor.json")
    assert refusal(path) == ['sites/floor.json:18: site: sped: unknown key; did you mean "speed"?']


def test_anchors_merges_and_empty_keys(tmp_path):
    text = f"---\n{FLEET}products:\njobs:\n  - &a {JOB[4:]}  - {{id: b, <<: *a, release: 5, fetch: }}\n---\n"
    first, second = load_scenario(save(tmp_path, text)).jobs
    assert second == first.model_copy(update={"id": "b", "release": 5})


def test_orders_without_ids_keep_theirs_when_others_are_added(tmp_path):
    def ids(*places):
        orders = "".join(f"  - {{product: tea, deliver_to: {place}}}\n" for place in places)
        return [job.id for job in load_scenario(save(tmp_path, f"{FLEET}{PRODUCT}jobs:\n{orders}")).jobs]

    assert ids("lounge", "lounge") == ["tea-lounge-1", "tea-lounge-2"] == ids("kitchen", "lounge", "lounge")[1:]
    assert ids("lounge", "kitchen, id: tea-lounge-1") == ["tea-lounge-2", "tea-lounge-1"]


def test_a_scenario_loads_without_its_documents_but_its_orders_need_them(tmp_path):
    path = save(tmp_path, f"{FLEET}{PRODUCT}jobs:\n{JOB}  - {{product: tea, deliver_to: lounge, document: ../m.pdf}}")
    (tmp_path / "inner").mkdir()
    path = path.rename(tmp_path / "inner/s.yaml")
    scenario = load_scenario(path)
    assert refusal(path, lambda _: scenario.orders()) == ["s.yaml:13: document: there is no file ../m.pdf"]
    save(tmp_path, b"%PDF-1", "m.pdf")
    orders = scenario.orders()
    assert [(order.product, order.document) for order in orders] == [(None, b""), ("tea", b"%PDF-1")]
    assert tuple(order.to_job(scenario.products, "unused") for order in orders) == scenario.jobs
    assert scenario.jobs[1].document == "m.pdf"


def test_orders_join_a_scenario_as_they_would_a_fleet(tmp_path):
    scenario = load_scenario(save(tmp_path, f"{FLEET}{PRODUCT}jobs:\n{JOB}"))
    tea = {"product": "tea", "deliver_to": "lounge"}
    joined = scenario.with_orders([*scenario.orders(), Order(**tea), Order(**tea, id="order-1", document=b"%PDF-1")])
    assert [(order.job.id, order.document) for order in joined.orders()] == [
        ("a", b""),
        ("order-2", b""),
        ("order-1", b"%PDF-1"),
    ]
    with pytest.raises(InputError, match='"a" is already that of a different job'):
        scenario.with_orders([Order(**tea, id="a", release=1)])


def test_the_generated_floors_load_with_all_their_jobs():
    for path in SCENARIOS.glob("floor_*.json"):
        robots, jobs = map(int, path.name.split("_")[1].split("x"))
        scenario = load_scenario(path)
        assert (len(scenario.robots), len(scenario.jobs)) == (robots, jobs)
