"""Signing in many people: by a proxy's word, and by tokens from a sheet."""

import csv
import dataclasses
import hashlib
import io
import json
from datetime import datetime, timedelta, timezone

import pytest
from starlette.datastructures import Headers
from typer.testing import CliRunner

from mws_bringup.arguments import Arguments
from mws_bringup.nodes import describe
from mws_cli.commands import token as token_command
from mws_core import InputError
from mws_web.auth.access import Caller
from mws_web.auth.tokens import TokenFile, add_token, parse_expiry, read_holders
from mws_web.settings import WebSettings

PROXY = "192.0.2.1"
SIGN_ON = {"trusted_proxies": f"{PROXY}, 2001:db8::/64", "user_header": "X-User", "operators": "desk"}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "tokens.json"


def headers(*pairs):
    return Headers(raw=[(name.encode(), value.encode()) for name, value in pairs])


def import_sheet(path, text, *options):
    sheet = path.with_name("people.csv")
    sheet.write_text(text)
    words = ["token", "import", str(sheet), "--file", str(path), *options]
    output = CliRunner().invoke(token_command.app, words, catch_exceptions=False).stdout
    return {row["name"]: row for row in csv.DictReader(io.StringIO(output))}


@pytest.mark.parametrize(
    ("peer", "names", "expected"),
    [
        (PROXY, ["büro"], Caller("büro", "customer", by_proxy=True)),
        ("2001:db8::7", ["desk"], Caller("desk", "operator", by_proxy=True)),
        (PROXY, ["Desk"], Caller("Desk", "customer", by_proxy=True)),
        ("192.0.2.2", ["desk"], None),
        ("127.0.0.1", ["desk"], None),
        (PROXY, [], None),
        (PROXY, [" "], None),
        (PROXY, ["desk", "visitor"], None),
        (PROXY, ["desk\u202e"], None),
    ],
)
def test_a_name_is_believed_only_from_the_proxy(peer, names, expected):
    sent = headers(("x-forwarded-for", PROXY), *(("x-user", name) for name in names))
    assert WebSettings(**SIGN_ON).access().identify("", peer, sent) == expected


def test_tokens_work_beside_a_gateway_that_sends_its_own(path):
    token = add_token(path, "script", "operator")
    access = WebSettings(tokens_file=str(path), **SIGN_ON).access()
    assert access.identify(token, "127.0.0.1", headers()) == Caller("script", "operator")
    assert access.identify("of.the.gateway", PROXY, headers(("x-user", "east"))).name == "east"


def test_a_caller_cannot_choose_the_address_that_is_limited():
    proxies = WebSettings(**SIGN_ON).access().proxies
    forwarded = headers(("x-forwarded-for", "198.51.100.1, 203.0.113.9"))
    assert proxies.client_address(PROXY, forwarded) == "203.0.113.9"
    assert proxies.client_address("192.0.2.2", forwarded) == "192.0.2.2"


@pytest.mark.parametrize(
    ("settings", "origin", "sent", "expected"),
    [
        ({}, "https://fleet.test:8443", {"host": "fleet.test"}, True),
        ({}, "https://fleet.test:8443", {"host": "fleet.test", "sec-fetch-site": "same-site"}, False),
        ({}, "https://fleet.test:8443", {"host": "fleet.test:8080"}, False),
        ({}, "https://other.test:8443", {"host": "fleet.test"}, False),
        (SIGN_ON, "https://fleet.test:8443", {"host": "fleet.test"}, False),
        ({"public_url": "https://localhost:8443/a"}, "https://localhost:8443", {"host": "127.0.0.1:8080"}, True),
        ({"public_url": "https://localhost:8443/a"}, "https://localhost:9000", {"host": "localhost"}, False),
        ({"public_url": "https://localhost:443"}, "https://localhost", {"host": "127.0.0.1:8080"}, True),
    ],
)
def test_the_page_is_known_by_its_origin_behind_a_proxy(settings, origin, sent, expected):
    assert WebSettings(**settings).access().is_own_page(origin, headers(*sent.items()), 8080) is expected


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"user_header": "X-User"}, "needs `trusted_proxies`"),
        (SIGN_ON | {"trusted_proxies": "0.0.0.0/0"}, "anybody could"),
        (SIGN_ON | {"trusted_proxies": "gateway"}, "takes addresses"),
        (SIGN_ON | {"user_header": "X-User:"}, "name of a header"),
        ({"operators": "desk"}, "needs `user_header`"),
        ({"public_url": "example.org"}, "takes an address"),
        ({"public_url": "https://example.org"}, "needs a tokens file"),
        ({"webhook_url": "http://127.0.0.1/"}, "both"),
    ],
)
def test_settings_that_would_not_be_safe_or_not_work_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        WebSettings(**settings).check()


def test_a_fleet_hands_the_settings_to_its_web_node_and_refuses_bad_ones_before_it_starts(tmp_path):
    given = Arguments(state_dir=str(tmp_path), port="0", **SIGN_ON)
    [web] = [node for node in describe(given).nodes if node.executable == "web"]
    assert web.parameters.items() >= SIGN_ON.items()
    with pytest.raises(InputError, match="needs `trusted_proxies`"):
        describe(dataclasses.replace(given, trusted_proxies=""))


def test_a_sheet_gives_each_person_a_token_a_role_and_an_expiry(path):
    sheet = "Staff list\n\nName;Team;Role;Valid until\nroom 1;a;;\ndesk;b;Operator;2999-01-31\n"
    rows = import_sheet(path, sheet, "--expires", "90d", "--url", "https://example.org/robots")
    holders = {name: TokenFile(path).holder_of(row["token"]) for name, row in rows.items()}
    assert [(holder.name, holder.role) for holder in holders.values()] == [("room 1", "customer"), ("desk", "operator")]
    assert holders["desk"].expires == datetime(2999, 1, 31, 23, 59, 59).astimezone()
    assert (holders["room 1"].expires - datetime.now(timezone.utc)).days == 89
    assert rows["desk"]["link"] == f"https://example.org/robots/#token={rows['desk']['token']}"


def test_a_second_import_keeps_valid_tokens_and_renews_expired_ones(path):
    kept = add_token(path, "east", "customer")
    expired = add_token(path, "west", "customer", datetime.now(timezone.utc) - timedelta(seconds=1))
    assert TokenFile(path).holder_of(expired) is None
    assert import_sheet(path, "name\neast\nwest\nnorth\n").keys() == {"west", "north"}
    assert TokenFile(path).holder_of(kept).name == "east"
    assert import_sheet(path, "name\neast\n", "--replace").keys() == {"east"}
    assert TokenFile(path).holder_of(kept) is None


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ("name,role\neast,\nwest,operater\n", r'csv:3: .*did you mean "operator"'),
        ("name,expires\neast,01/02/2999\n", "csv:2: .*year first"),
        ("name,expires\neast,2001-01-01\n", "has passed"),
        ("name\neast\nwest\neast\n", "csv:4: .*line 2 too"),
        ("name,role\n,operator\n", "no name"),
        ("name\neast, west\n", "more cells"),
        ("east,operator\nname,role\nwest,\n", "csv:1: .*above the header"),
        ("name,expirs\neast,90d\n", 'did you mean "expires"'),
        ('name\n"east\nwest\n', "not closed"),
        ("east\nwest\n", "no row is a header"),
    ],
)
def test_one_bad_row_makes_no_token(path, sheet, cause):
    with pytest.raises(InputError, match=cause):
        import_sheet(path, sheet)
    assert not path.exists()


@pytest.mark.parametrize("text", ["", "90", "0d", "9999999999d", "2999-02-30", "soon"])
def test_an_unclear_expiry_is_refused(text):
    with pytest.raises(InputError, match="expiry"):
        parse_expiry(text)


def test_a_file_of_the_first_release_is_read_and_keeps_its_form(path):
    holder = {"name": "desk", "role": "operator", "sha256": hashlib.sha256(b"mws_old").hexdigest()}
    path.write_text(json.dumps({"version": 1, "tokens": [holder]}))
    add_token(path, "east", "customer")
    assert TokenFile(path).holder_of("mws_old").role == "operator"
    assert json.loads(path.read_text())["tokens"][0] == holder
    assert [holder.expires for holder in read_holders(path)] == [None, None]
