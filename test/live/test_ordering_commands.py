"""The commands for ordering and operating, against a real fleet over DDS."""

import json
import re
import sys

import pytest
from typer.testing import CliRunner

from mws_cli.cli import app, main
from mws_cli.testing import LiveFleet
from mws_core import InputError
from mws_core.protocol import Event
from mws_msgs import srv
from mws_ros import topics

# A scenario's own ids are taken as they are, as are those of an older database.
SCENARIO = r"""
site:
  timezone: Asia/Tokyo
  locations: {dock: {x: 0, y: 0}, lounge: {x: 1, y: 0}}
  lanes: [{from: dock, to: lounge}]
robots: [{name: cart, start: dock}]
products: {tea: {deliver: [{duration: 1}]}, cake: {deliver: [{duration: 1}]}}
ordering: {max_open: 1}
jobs:
  - {id: "..", product: tea, deliver_to: lounge, release: 9h}
  - {id: "a\x9b2J\u202eb", product: tea, deliver_to: lounge, release: 9h}
"""


@pytest.fixture(scope="module")
def fleet(module_ros_env, tmp_path_factory):
    folder = tmp_path_factory.mktemp("ordering")
    (folder / "s.yaml").write_text(SCENARIO)
    with LiveFleet(folder, folder / "s.yaml", "--time-scale", 5) as running:
        yield running


def mws(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def test_a_booked_basket_is_ordered_once_found_changed_and_cancelled(fleet):
    order = "submit", "TEA", "--to", "Lounge", "--id", "x", "--quantity", 2, "--with", "cake", "--owner", "ann"
    details = "--at", "2091-05-24 12:30", "--note", "no sugar", "--recipient", "Zoé"
    assert mws(*order, *details).splitlines() == ["accepted x-1", "accepted x-2", "accepted x-3"]
    assert mws(*order, *details).count("was ordered before, so nothing more is ordered") == 3
    assert mws("priority", "x-3", 4) == "job x-3 has priority 4, and is for any robot\n"
    assert mws("assign", "x-3", "cart") == "job x-3 has priority 4, and is for cart\n"
    [cake] = json.loads(mws("jobs", "sugar", "zoe", "--product", "cake", "--json"))
    assert (cake["deliver_at"], cake["basket"], cake["robot"]) == ("2091-05-24 12:30", "x-1", "cart")
    assert re.search(r"x-2 +queued +lounge +ann +Zoé", mws("jobs", "--day", cake["ordered"][:10]))
    assert mws("cancel", "x-1", "x-2").count("is cancelled") == 2
    assert mws("cancel", "--owner", "ann") == "job x-3 is cancelled\n"


def test_over_ros_a_quantity_gives_every_id_and_the_caps_hold(fleet):
    request = srv.SubmitJob.Request(product="tea", deliver_to="lounge", quantity=2, owner="bo")
    with pytest.raises(InputError, match="at most 1"):
        fleet.client.call(srv.SubmitJob, "/mws/submit_job", request)
    request.uncapped = True
    request.request_id = "once"
    assert "sent home" in mws("send-home", "cart")
    response = fleet.client.call(srv.SubmitJob, "/mws/submit_job", request)
    fleet.wait_for_event(f"{response.job_id} waits: cart is sent home")
    mws("release", "cart")
    fleet.wait_for_state(list(response.job_ids), "delivered")
    days = [json.loads(mws("figures", day, "--json")) for day in ("yesterday", "today")]
    assert sum(day["delivered"] for day in days) == 2
    assert "in Asia/Tokyo" in mws("figures")


def test_a_recurring_order_is_added_listed_and_ended(fleet):
    added = mws("submit", "cake", "--to", "lounge", "--repeat", "mon-fri 12:00", "--id", "treat")
    assert re.fullmatch(r"treat is ordered weekdays at 12:00, next for \S+ 12:00\n", added)
    assert "1 cake to lounge" in mws("recurring")
    assert mws("recurring", "--cancel", "treat").startswith("treat is cancelled")
    assert mws("recurring") == "No recurring orders.\n"


def test_no_control_character_reaches_the_terminal(fleet, capsys, monkeypatch):
    topics.EVENTS.publisher(fleet.client.node)(Event("cart", "jam \x1b[2J\x9b", warning=True))
    fleet.wait(lambda: fleet.client.alerts().total, "the alert")
    for arguments in (["status"], ["jobs"], ["alerts"], ["cancel", "..", r"a\u009b2J\u202eb"]):
        with monkeypatch.context() as patch, pytest.raises(SystemExit, match="0"):
            for stream in ("stdout", "stderr"):
                patch.setattr(sys, stream, getattr(sys, stream))  # so that they are put back
            patch.setattr(sys, "argv", ["mws", *arguments])
            main()
    printed = capsys.readouterr().out
    assert r"job a\u009b2J\u202eb is cancelled" in printed
    assert r"jam \u001b[2J\u009b" in printed
    assert not re.search("[\x9b\u202e]", printed + fleet.output)


def test_a_pdf_that_is_cut_short_is_refused_as_a_flag_and_in_a_file_of_orders(tmp_path):
    (tmp_path / "half.pdf").write_bytes(b"%PDF-1.4\n1 0 obj\n<< /Type /Cat")
    (tmp_path / "orders.yaml").write_text("jobs: [{product: tea, deliver_to: lounge, document: half.pdf}]")
    for arguments in ("tea", "--to", "lounge", "--document", tmp_path / "half.pdf"), (tmp_path / "orders.yaml",):
        with pytest.raises(InputError, match=r"half\.pdf: the PDF is cut short"):
            mws("submit", *arguments)
