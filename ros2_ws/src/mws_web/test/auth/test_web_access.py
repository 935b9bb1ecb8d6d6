import json
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest
from typer.testing import CliRunner

from mws_cli.commands import token as token_command
from mws_core import InputError, Scenario
from mws_core.protocol import UnavailableError
from mws_web.auth.access import Access, Caller, is_same_origin
from mws_web.auth.tokens import TokenFile, add_token, read_holders, remove_token
from mws_web.limits import RateLimit
from mws_web.routes.bodies import Basket, ProductOrder
from mws_web.routes.ordering import basket_orders, make_order


@pytest.fixture
def path(tmp_path):
    return tmp_path / "tokens.json"


def test_the_file_is_private_and_holds_no_token(path):
    token = add_token(path, "room 12", "customer")
    assert token not in path.read_text()
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert [item.name for item in path.parent.iterdir()] == ["tokens.json"]


def test_a_running_server_follows_the_file(path):
    first = add_token(path, "desk", "operator")
    access = Access("127.0.0.1", TokenFile(path))
    second = add_token(path, "room 12", "customer")
    assert (access.caller(first), access.caller(second)) == (Caller("desk", "operator"), Caller("room 12", "customer"))
    remove_token(path, "desk")
    assert access.caller(first) is None
    assert access.caller("") is None
    assert access.caller(read_holders(path)[0].sha256) is None


@pytest.mark.parametrize("spoil", [lambda path: path.unlink(), lambda path: path.write_text("{")])
def test_an_unreadable_file_admits_nobody(path, spoil):
    token = add_token(path, "desk", "operator")
    access = Access("127.0.0.1", TokenFile(path))
    spoil(path)
    with pytest.raises(UnavailableError, match="tokens file"):
        access.caller(token)


def test_tokens_added_at_once_are_all_kept(path):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda i: add_token(path, f"room {i}", "customer"), range(16)))
    assert len(read_holders(path)) == 16


def test_the_command_adds_lists_and_removes(path):
    def run(*words):
        return CliRunner().invoke(token_command.app, ["token", *words, "--file", str(path)]).stdout

    token = run("add", "desk", "--role", "operator").split()[0]
    run("add", "room 12")
    assert TokenFile(path).holder_of(token).name == "desk"
    assert run("list") == "operator desk\ncustomer room 12\n"
    run("remove", "desk")
    assert run("list") == "customer room 12\n"


def test_a_name_has_one_token(path):
    add_token(path, "desk", "operator")
    with pytest.raises(InputError, match="already has a token"):
        add_token(path, " desk", "customer")
    with pytest.raises(InputError, match='did you mean "desk"'):
        remove_token(path, "dsk")
    assert [holder.role for holder in read_holders(path)] == ["operator"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_another_editor_is_read(path, encoding):
    add_token(path, "büro", "customer")
    path.write_text(path.read_text("utf-8"), encoding, newline="\r\n")
    assert [holder.name for holder in read_holders(path)] == ["büro"]


def test_a_file_of_a_later_version_is_refused_and_left_alone(path):
    path.write_text(text := json.dumps({"version": 2, "tokens": []}))
    with pytest.raises(InputError, match="version"):
        add_token(path, "desk", "operator")
    assert path.read_text() == text


@pytest.mark.parametrize(("host", "names"), [("0.0.0.0", []), ("", []), ("::", []), ("127.0.0.1", ["fleet.test"])])
def test_reach_beyond_loopback_needs_tokens(host, names):
    with pytest.raises(InputError, match="needs a tokens file"):
        Access(host, None, names)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        *((name, True) for name in ("localhost:9", "127.0.0.1", "[::1]:80", "Fleet.Test:443", "192.0.2.7:8080")),
        *((name, False) for name in ("", "other.test", "localhost.other.test", "other.test@localhost", "192.0.2.8")),
        *((name, False) for name in ("localhost:x", "localhost/x", "[::1")),
    ],
)
def test_the_server_answers_only_to_its_own_names(path, header, expected):
    add_token(path, "desk", "operator")
    assert Access("0.0.0.0", TokenFile(path), ["fleet.test"]).answers_to(header, "192.0.2.7") is expected


def test_an_origin_on_another_port_is_foreign():
    origins = ["http://localhost:8080", "https://localhost:8080", "http://localhost:3000", "null", ""]
    assert [is_same_origin(origin, "localhost:8080") for origin in origins] == [True, True, False, False, False]


def test_each_caller_has_a_burst_and_then_the_rate():
    now = [0.0]
    limit = RateLimit(10, lambda: now[0])
    assert sum(not limit.wait("a") for _ in range(80)) == 50
    assert limit.wait("a") == pytest.approx(0.1)
    assert sum(not limit.wait("b", cost=10) for _ in range(80)) == 5
    now[0] += 1
    assert sum(not limit.wait("a") for _ in range(80)) == 10


def test_only_an_operator_orders_to_a_place_that_is_not_offered():
    scenario = Scenario(
        site={"locations": {"vault": {"x": 0, "y": 0, "offered": False}}},
        robots=[{"name": "cart", "start": "vault"}],
        products={"tea": {"deliver": [{"duration": 1}]}},
    )
    single = ProductOrder(product="tea", deliver_to="vault")
    basket = Basket(items=[{"product": "tea"}], deliver_to="vault")
    for read, body in ((make_order, single), (basket_orders, basket)):
        assert read(body, Caller("desk", "operator"), scenario)
        with pytest.raises(InputError, match='nothing is delivered to "vault"'):
            read(body, Caller("ann", "customer"), scenario)
