"""Staff, and sign-ins that are tied to a place: by token, from a sheet, and by a proxy's word."""

import pytest
from fastapi import HTTPException
from starlette.datastructures import Headers
from typer.testing import CliRunner

from mws_cli.commands import token as token_command
from mws_core import InputError, Scenario
from mws_web.auth.access import Caller
from mws_web.auth.token_sheet import read_applicants
from mws_web.routes.presence import require_presence
from mws_web.services import Services
from mws_web.settings import WebSettings

PROXY = "192.0.2.1"
SIGN_ON = {"trusted_proxies": PROXY, "user_header": "X-User", "operators": "desk"}


def test_the_command_ties_a_token_to_a_place(tmp_path):
    def run(*words):
        words = ["token", *words, "--file", str(tmp_path / "tokens")]
        return CliRunner().invoke(token_command.app, words, catch_exceptions=False).stdout

    guest = run("add", "guest", "--place", "room_12").split()[0]
    cook = run("add", "cook", "--role", "staff").split()[0]
    with pytest.raises(InputError, match="cannot be tied"):
        run("add", "desk", "--role", "operator", "--place", "lobby")
    access = WebSettings(tokens_file=str(tmp_path / "tokens")).access()
    assert access.caller(guest) == Caller("guest", "customer", place="room_12")
    assert access.caller(cook) == Caller("cook", "staff")
    assert run("list") == "customer guest at room_12\nstaff cook\n"


def test_a_sheet_under_the_title_staff_gives_roles_and_places(tmp_path):
    (path := tmp_path / "people.csv").write_text("Staff,,\nName,Role,Place\ncook,Staff,kitchen\nguest,,007\nann,,\n")
    people, unused = read_applicants(path, "customer", None)
    assert [(one.role, one.place) for one in people] == [("staff", "kitchen"), ("customer", "007"), ("customer", None)]
    assert unused == []


@pytest.mark.parametrize(("name", "role", "place"), [("cook", "staff", "kitchen"), ("room 12", "customer", "room_12")])
def test_a_proxy_signs_in_staff_and_rooms(name, role, place):
    access = WebSettings(**SIGN_ON, staff="cook, maid", user_places="cook=kitchen, room 12 = room_12").access()
    assert access.identify("", PROXY, Headers({"x-user": name})) == Caller(name, role, True, place)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"staff": "cook"}, "`staff` .* needs `user_header`"),
        (SIGN_ON | {"staff": "desk"}, "one of the `operators`"),
        (SIGN_ON | {"user_places": "room_12"}, "takes pairs"),
    ],
)
def test_settings_that_contradict_each_other_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        WebSettings(**settings).check()


def test_only_staff_who_are_tied_to_another_place_are_kept_from_a_station():
    places = {"kitchen": {"x": 0, "y": 0}, "room": {"x": 5, "y": 0}}
    scenario = Scenario(
        site={"locations": places, "lanes": [{"from": "kitchen", "to": "room"}]},
        robots=[{"name": "carrier", "start": "room"}],
        stations=[{"name": "galley", "location": "kitchen", "machines": ["grill"]}],
    )
    services = Services(scenario, WebSettings().access(), client=None)
    for caller in (Caller("cook", "staff", place="kitchen"), Caller("porter", "staff")):
        require_presence(services, caller, "galley")
    with pytest.raises(HTTPException, match="galley is at kitchen, and this sign-in is for room"):
        require_presence(services, Caller("maid", "staff", place="room"), "galley")
