"""The HTTP API of a real fleet."""

import contextlib
import csv
import http.client
import io
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families
from web_receiver import SECRET, Receiver
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from mws_core import Order
from mws_web.auth.tokens import add_token, remove_token

pytest.importorskip("rclpy", reason="needs ROS 2")

PDF = b"%PDF-1.4\n%%EOF\n"
COFFEE = {"product": "coffee", "deliver_to": "lounge"}
LATER = COFFEE | {"release": 1e6}
DELIVERY = [{"location": "lounge", "duration": 1}]


@pytest.fixture
def api(idle_fleet):
    with httpx.Client(base_url=idle_fleet.page, timeout=60) as client:
        yield client


@pytest.fixture
def callers(guarded, idle_fleet):
    with contextlib.ExitStack() as stack:
        yield {
            name: stack.enter_context(httpx.Client(base_url=guarded.url, timeout=60, headers=bearer(token)))
            for name, token in guarded.tokens.items()
        }


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def watch(url, **options):
    return connect(f"{url.replace('http', 'ws')}/api/live", open_timeout=60, proxy=None, **options)


def metrics(api):
    families = text_string_to_metric_families(api.get("/metrics").text)
    return {(sample.name, *sorted(sample.labels.values())): sample.value for f in families for sample in f.samples}


def test_an_order_is_delivered_and_counted(api, idle_fleet):
    before = metrics(api)
    answer = api.post("/api/jobs", json=COFFEE)
    assert (answer.status_code, answer.json()["deliver_to"]) == (201, "lounge")
    idle_fleet.wait_for_state(answer.json()["id"], "delivered")
    job = api.get(answer.headers["Location"]).json()
    assert (job["state"], job["robot"], job["process"][0]["state"]) == ("delivered", "clerk", "done")
    assert api.delete(answer.headers["Location"]).status_code == 409

    def grown(*key):
        return metrics(api).get(key, 0) - before.get(key, 0)

    idle_fleet.wait(lambda: grown("mws_job_wait_seconds_count") == 1, "the wait to be counted")
    assert grown("mws_job_wait_seconds_sum") == pytest.approx(job["finished_at"] - job["submitted_at"])
    assert grown("mws_jobs_finished_total", "delivered") == 1
    assert grown("mws_machine_busy_seconds_total", "clerk", "coffee_maker") > 9.99
    assert grown("mws_planning_seconds_count") >= 1


def test_a_whole_job_shows_in_the_plan_and_is_cancelled(api, idle_fleet):
    job = {"id": "a/b ü?", "release": 1e6, "process": [{"machine": "printer", "duration": 9}], "deliver": DELIVERY}
    address = api.post("/api/jobs", json=job).headers["Location"]
    actions = idle_fleet.wait(lambda: [a for a in api.get("/api/plan").json()["actions"] if a.get("job") == job["id"]])
    assert [(action["robot"], action["type"]) for action in actions] == [("clerk", "process"), ("clerk", "deliver")]
    assert api.get(address).json()["planned_robot"] == "clerk"
    assert metrics(api)["mws_queue_length", "queued"] == 1
    assert api.delete(address).json()["state"] == "cancelled"
    assert api.post("/api/jobs", json={"job": {"deliver": DELIVERY, "release": 1e6}}).json()["id"].startswith("job-")


def test_a_repeated_key_orders_once(api):
    def post(body):
        return api.post("/api/jobs", json=body, headers={"Idempotency-Key": "once"})

    with ThreadPoolExecutor(6) as pool:
        assert len({answer.json()["id"] for answer in pool.map(post, [LATER] * 6)}) == 1
    assert api.get("/api/jobs?state=queued").json()["total"] == 1
    other = post(LATER | {"deliver_to": "lab"})
    assert (other.status_code, other.json()["field"]) == (409, "Idempotency-Key")


def test_a_repeated_id_says_that_nothing_was_ordered(api):
    answers = [api.post("/api/jobs", json=LATER | {"id": "twice"}).json() for _ in range(2)]
    assert [answer["repeated"] for answer in answers] == [False, True]


def test_a_wanted_time_leaves_time_to_make_and_bring_it(api):
    job = api.post("/api/jobs", json={"product": "hot_lunch", "deliver_to": "lounge", "deliver_in": 100000}).json()
    # 5 s to load, then 30 s of heating that covers the 20 s drive; the deadline is the end of the 5 s hand-over.
    assert (job["release"], job["deadline"]) == (100000 - 35, 100000 + 5)
    assert api.post("/api/jobs", json=COFFEE | {"deliver_in": 1}).json()["deadline"] is None


def test_a_quantity_is_a_basket_that_can_be_searched_for_and_exported(api):
    placed = api.post("/api/jobs", json=LATER | {"quantity": 3, "note": "oat milk", "recipient": "=desk"}).json()
    api.post("/api/jobs", json=LATER)
    assert (len(placed["job_ids"]), placed["basket"], placed["repeated"]) == (3, placed["id"], False)
    for query in ("q=OAT+lounge", f"basket={placed['id']}"):
        assert [job["id"] for job in api.get(f"/api/jobs?{query}").json()["jobs"]] == placed["job_ids"]
    rows = csv.DictReader(io.StringIO(api.get("/api/jobs.csv?q=oat").text[1:]))
    assert [(row["note"], row["recipient"]) for row in rows] == [("oat milk", "'=desk")] * 3


def test_an_id_that_no_path_can_carry_is_cancelled_by_query(api):
    answer = api.post("/api/jobs", json=LATER | {"id": "a/../b"})
    assert api.delete(answer.headers["Location"]).json()["state"] == "cancelled"
    assert api.delete("/api/job?id=..").json()["detail"].startswith('there is no job ".."')


def test_the_webhook_tells_of_an_arrival_and_a_hanging_receiver_delays_no_order(idle_fleet, extra_node, tmp_path):
    (tmp_path / "secret").write_bytes(SECRET)
    with contextlib.closing(Receiver()) as receiver:
        node = extra_node(webhook_url=receiver.url, webhook_secret_file=tmp_path / "secret")
        node.wait_until_healthy(idle_fleet)
        receiver.is_awake.clear()
        job_id = httpx.post(f"{node.url}/api/jobs", json=COFFEE | {"product": "hot_lunch"}, timeout=60).json()["id"]
        for event in ("loading", "arrived"):

            def has_notice(event=event):
                notice = httpx.get(f"{node.url}/api/jobs/{job_id}", timeout=60).json()["notice"]
                return notice and notice["event"] == event

            idle_fleet.wait(has_notice, event)
            idle_fleet.client.confirm("waiter", job_id)
        idle_fleet.wait_for_state(job_id, "delivered")
        receiver.is_awake.set()
        posts = {}
        while not posts.keys() >= {"order.loading", "order.arrived", "order.delivered"}:
            post = receiver.next()
            posts[post.content["type"]] = post
    assert all(post.is_signed_with(SECRET) for post in posts.values())
    arrival = posts["order.arrived"].content
    assert (arrival["text"], arrival["data"]["job"]) == ("Hot lunch has arrived at Lounge.", job_id)


def test_the_webhook_tells_of_many_endings_at_once_also_while_it_was_down(idle_fleet, extra_node, tmp_path):
    def wait_for_posts_of(job_ids):
        untold = set(job_ids)
        while untold:
            if (content := receiver.next().content)["type"] == "order.cancelled":
                untold.discard(content["data"]["job"])

    def notice_of(job_id):
        return httpx.get(f"{node.url}/api/jobs/{job_id}", timeout=60).json()["notice"]

    (tmp_path / "secret").write_bytes(SECRET)
    orders = [Order(product="coffee", deliver_to="lab", release=1e6)] * 30
    many = idle_fleet.client.submit(orders)
    with contextlib.closing(Receiver()) as receiver:
        node = extra_node(webhook_url=receiver.url, webhook_secret_file=tmp_path / "secret", state_dir=tmp_path)
        node.wait_until_healthy(idle_fleet)
        idle_fleet.client.cancel_many(many)
        wait_for_posts_of(many)
        assert notice_of(many[0])["event"] == "cancelled"
        node.stop()
        unseen = idle_fleet.client.submit(orders)
        idle_fleet.client.cancel_many(unseen)
        node.start()
        wait_for_posts_of(unseen)


def test_lists_are_paged(api):
    ids = [api.post("/api/jobs", json=LATER).json()["id"] for _ in range(5)]
    pages = [api.get(f"/api/jobs?state=queued&limit=2&offset={offset}").json() for offset in (0, 2, 4)]
    assert [job["id"] for page in pages for job in page["jobs"]] == ids
    assert {page["total"] for page in pages} == {5}
    assert api.get("/api/jobs?order=newest&limit=1").json()["jobs"][0]["id"] == ids[-1]
    assert [robot["name"] for robot in api.get("/api/robots?offset=1").json()["robots"]] == ["waiter"]


@pytest.mark.parametrize(
    ("request_line", "body", "status", "field", "hint"),
    [
        ("POST /api/jobs", COFFEE | {"deliver_to": "longe"}, 422, "deliver_to", 'did you mean "lounge"'),
        ("POST /api/jobs", COFFEE | {"deliver_to": "corner"}, 422, "deliver_to", "no place"),
        ("POST /api/jobs", COFFEE | {"product": "cofee"}, 422, "product", 'did you mean "coffee"'),
        ("POST /api/jobs", {"product": "coffee", "deliver_too": "lab"}, 422, "deliver_too", 'mean "deliver_to"'),
        ("POST /api/jobs", {"product": "coffee"}, 422, "deliver_to", "required"),
        ("POST /api/jobs", COFFEE | {"product": "printout"}, 422, "document", "needs a PDF"),
        ("POST /api/jobs", COFFEE | {"deliver": DELIVERY}, 422, "product", "not both"),
        ("POST /api/jobs", {"deliver": [{"location": "labb", "duration": 1}]}, 422, "deliver.0.location", '"lab"'),
        ("POST /api/jobs", {"deliver": [{"location": "lab", "duration": -1}]}, 422, "deliver.0.duration", "0 or more"),
        ("POST /api/jobs", {"deliver": [{"location": "lab", "duration": True}]}, 422, "deliver.0.duration", "number"),
        ("POST /api/jobs", COFFEE | {"quantity": 0}, 422, "quantity", "1"),
        ("POST /api/jobs", COFFEE | {"deliver_at": "2001-01-01 12:00"}, 422, "deliver_at", "2001"),
        ("POST /api/baskets", {"items": [{"product": "cofee"}], "deliver_to": "lab"}, 422, "items.0.product", "coffee"),
        ("POST /api/jobs", [], 422, "product", "an object"),
        ("GET /api/jobs?state=qeued", None, 422, "state.0", 'did you mean "queued"'),
        ("GET /api/jobs?limit=501", None, 422, "limit", "at most 500"),
        ("GET /api/jobs/nothing", None, 404, "id", "no job"),
        ("PUT /api/robots/water/paused", {"paused": True}, 404, "name", 'did you mean "waiter"'),
        ("PUT /api/robots/waiter/paused", {"paused": "no"}, 422, "paused", "true or false"),
        ("POST /api/robots/waiter/rescue", {"place": "kichen"}, 422, "place", 'did you mean "kitchen"'),
        ("PUT /api/fleet/lanes", {"from": "lab", "to": "longe", "closed": True}, 422, "to", 'did you mean "lounge"'),
    ],
)
def test_bad_input_is_refused_by_field(api, request_line, body, status, field, hint):
    answer = api.request(*request_line.split(), json=body)
    assert (answer.status_code, answer.json()["field"]) == (status, field)
    assert hint in answer.json()["detail"]


@pytest.mark.parametrize(
    "content", [b"", b"{", b"\xff", b"[" * 100_000, b'{"product": "\\ud800", "deliver_to": "lab"}']
)
@pytest.mark.parametrize("request_line", ["POST /api/jobs", "PUT /api/fleet/stopped"])
def test_a_body_that_is_not_json_is_refused(api, request_line, content):
    answer = api.request(*request_line.split(), content=content, headers={"Content-Type": "application/json"})
    assert answer.status_code in (400, 422)


def test_a_document_is_checked_and_kept(api):
    def post(content, **fields):
        data = {"product": "printout", "deliver_to": "lab", "release": "1000000"} | fields
        return api.post("/api/jobs", data=data, files={"document": ("../notes ü.pdf", content)})

    assert post(PDF.ljust(10_000_000)).json()["document"] == "notes ü.pdf"
    assert post(PDF.ljust(10_000_001)).status_code == 413
    assert post(b"plain text").json() == {"detail": "the document is not a PDF", "field": "document"}


@pytest.mark.parametrize("boundary", ["", "; boundary=x"])
def test_a_broken_form_is_refused(api, boundary):
    headers = {"Content-Type": f"multipart/form-data{boundary}"}
    assert api.post("/api/jobs", content=b"--y\r\nnonsense", headers=headers).status_code == 400


def test_a_large_body_is_refused_unread(api):
    with contextlib.closing(http.client.HTTPConnection(api.base_url.host, api.base_url.port, timeout=60)) as connection:
        connection.request("POST", "/api/jobs", headers={"Content-Type": "application/json", "Content-Length": 1000001})
        assert connection.getresponse().status == 413
    chunks = (b" " * 100_000 for _ in range(11))
    assert api.post("/api/jobs", content=chunks, headers={"Content-Type": "application/json"}).status_code == 413


@pytest.mark.parametrize("headers", [{"Host": "other.test"}, {"Origin": "http://other.test"}, {"Origin": "null"}])
def test_a_foreign_host_or_origin_is_refused(api, headers):
    assert api.post("/api/jobs", json=LATER, headers=headers).status_code == 403
    assert api.get("/", headers=headers).status_code == 403
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    upgrade["Sec-WebSocket-Key"] = "A" * 22 + "=="
    assert api.get("/api/live", headers=upgrade | headers).status_code == 403
    with api.stream("GET", "/api/live", headers=upgrade) as own:
        assert own.status_code == 101
    assert api.get("/api/jobs?state=queued").json()["total"] == 0


def test_every_route_needs_a_token_and_all_but_the_customers_need_an_operator(guarded, callers):
    for_customers = {"submit_job", "list_jobs", "export_jobs", "get_job", "cancel_job", "confirm_step"}
    for_customers |= {"get_job_by_query", "cancel_job_by_query", "confirm_step_by_query", "cancel_jobs"}
    for_customers |= {"submit_basket", "list_recurring", "add_recurring", "cancel_recurring"}
    for_customers |= {"get_fleet", "get_catalogue", "get_caller", "open_compartment", "open_compartment_by_query"}
    paths = callers["desk"].get("/openapi.json").json()["paths"]
    del paths["/healthz"]
    for path, operations in paths.items():
        for method, operation in operations.items():
            address = path.format(id="nothing", name="waiter")
            assert callers["east"].request(method, address, headers=bearer("wrong")).status_code == 401
            refused = callers["east"].request(method, address).status_code == 403
            assert refused == (operation["operationId"] not in for_customers), (method, path)
    with pytest.raises(InvalidStatus):
        watch(guarded.url)


def test_a_printout_is_ordered_again_only_as_it_was_and_with_its_pdf(api, idle_fleet):
    document = {"document": ("notes.pdf", PDF)}
    fields = {"product": "printout", "deliver_to": "lab", "release": 1e6}
    path = api.post("/api/jobs", data=fields, files=document).headers["Location"]
    api.delete(path)
    assert "as it was" in api.post(f"{path}/reorder", json={"deliver_to": "lounge"}).json()["detail"]
    assert api.post(f"{path}/reorder", json={}).json()["field"] == "document"
    again = api.post(f"{path}/reorder", files=document).json()
    assert (again["product"], again["document"], again["release"]) == ("printout", "notes.pdf", 0)


def test_a_customer_has_only_their_own_orders(guarded, callers):
    east, west, desk = callers["east"], callers["west"], callers["desk"]
    own, other = (c.post("/api/jobs", json=LATER, headers={"Idempotency-Key": "1"}).json()["id"] for c in (east, west))
    assert [job["id"] for job in east.get("/api/jobs").json()["jobs"]] == [own]
    assert [row["id"] for row in csv.DictReader(io.StringIO(east.get("/api/jobs.csv").text[1:]))] == [own]
    assert east.get("/api/jobs", params={"id": other}).json()["total"] == 0
    for method, end in (("GET", ""), ("DELETE", ""), ("POST", "/confirm")):
        assert east.request(method, f"/api/jobs/{other}{end}").status_code == 404
    assert other not in east.get(f"/api/jobs/{other}x").json()["detail"].replace(f"{other}x", "")
    for body in ({"deliver": DELIVERY}, COFFEE | {"priority": 9}, COFFEE | {"deadline": 0}, COFFEE | {"id": other}):
        assert east.post("/api/jobs", json=body).status_code == 403
    assert east.delete(f"/api/jobs/{own}").json()["state"] == "cancelled"
    assert desk.delete(f"/api/jobs/{other}").json()["owner"] == "west"
    with watch(guarded.url, additional_headers=bearer(guarded.tokens["east"])) as socket:
        assert json.loads(socket.recv(60))["set"].keys() == {"fleet", "menu", f"job/{own}"}


def test_a_customer_is_capped_and_handles_only_their_own_baskets_and_recurring_orders(callers):
    east, west, desk = callers["east"], callers["west"], callers["desk"]
    basket = {"items": [{"product": "coffee", "quantity": 3}], "deliver_to": "lab"}
    later = basket | {"deliver_in": 1e6}
    ids = [job["id"] for job in east.post("/api/baskets", json=later).json()["jobs"]]
    assert east.post("/api/baskets", json=later).status_code == 409
    assert [desk.post("/api/baskets", json=later).status_code for _ in range(2)] == [201, 201]
    assert west.get("/api/jobs?owner=east&state=queued").json()["total"] == 0
    for caller, accepted in ((west, False), (east, True)):
        results = caller.post("/api/cancellations", json={"ids": ids}).json()["results"]
        assert [(result["job"], result["accepted"]) for result in results] == [(job, accepted) for job in ids]
    recurring = east.post("/api/recurring", json=basket | {"repeat": "weekdays at 12:00"}).json()
    assert [len(caller.get("/api/recurring").json()["recurring"]) for caller in (east, west, desk)] == [1, 0, 1]
    assert [caller.delete(f"/api/recurring/{recurring['id']}").status_code for caller in (west, east)] == [404, 200]


def test_removing_a_token_ends_its_socket(guarded):
    token = add_token(guarded.parameters["tokens_file"], "visitor", "customer")
    with watch(guarded.url, subprotocols=["mws", f"bearer.{token}"]) as socket:
        socket.recv(60)
        remove_token(guarded.parameters["tokens_file"], "visitor")
        with pytest.raises(ConnectionClosed, match="1008"):
            for _ in range(50):
                socket.recv(60)


def test_the_jobs_of_a_paused_robot_are_taken_back(api, idle_fleet):
    job_id = api.post("/api/jobs", json={"product": "hot_lunch", "deliver_to": "lab"}).json()["id"]
    idle_fleet.wait_for_state(job_id, "active")
    assert api.post("/api/robots/waiter/take-back", json={}).status_code == 409
    assert api.put("/api/robots/waiter/paused", json={"paused": True}).is_success
    idle_fleet.wait(lambda: api.post("/api/robots/waiter/take-back", json={"fail": True}).is_success, "the pause")
    assert api.get(f"/api/jobs/{job_id}").json()["state"] == "failed"
    assert api.put("/api/robots/waiter/paused", json={"paused": False}).is_success


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_examples_in_the_manual_work(idle_fleet, tmp_path):
    manual = (Path(__file__).resolve().parents[5] / "docs" / "api.md").read_text()
    examples = re.findall(r"^curl (?:.*\\\n)*.*", manual, re.MULTILINE)
    (tmp_path / "notes.pdf").write_bytes(PDF)
    assert len(examples) >= 4
    for example in examples:
        command = example.replace("http://localhost:8080", idle_fleet.page) + " --fail-with-body"
        done = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True, timeout=60)
        assert done.returncode == 0, (example, done.stdout)


def test_a_silent_fleet_gets_503_and_recovers(api, idle_fleet):
    silenced = [idle_fleet.processes()[name] for name in ("job_queue", "planner")]
    try:
        for process in silenced:
            os.kill(process, signal.SIGSTOP)
        idle_fleet.wait(lambda: metrics(api)["mws_up", "queue"] + metrics(api)["mws_up", "planner"] == 0, "silence")
        answers = [api.get(path) for path in ("/healthz", "/api/jobs", "/api/jobs/any", "/api/plan", "/api/robots")]
        answers.append(api.post("/api/jobs", json=LATER))
        assert {(answer.status_code, answer.headers["Retry-After"]) for answer in answers} == {(503, "2")}
    finally:
        for process in silenced:
            os.kill(process, signal.SIGCONT)
    idle_fleet.wait(lambda: api.get("/healthz").is_success, "recovery")
    assert api.get("/api/jobs?state=queued").json()["total"] == 0


def test_the_openapi_document_is_valid(callers):
    pytest.importorskip("openapi_spec_validator").validate(callers["desk"].get("/openapi.json").json())


def test_the_api_keeps_to_its_openapi_spec(guarded, idle_fleet, tmp_path):
    """Last in this file, as it pauses robots and closes lanes at random."""
    pytest.importorskip("schemathesis")
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()"]
    command += ["run", f"{guarded.url}/openapi.json", "--header", f"Authorization: Bearer {guarded.tokens['desk']}"]
    command += ["--phases", "coverage,fuzzing", "--max-examples", "5", "--seed", "1", "--request-timeout", "60"]
    # No schema can say which places exist, so a request that fits it may still be refused.
    command += ["--checks", "all", "--exclude-checks", "positive_data_acceptance"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Traceback" not in guarded.log.read_text()
