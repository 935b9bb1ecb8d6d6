"""The histories of faults under traffic control keep every invariant with standby on."""

from dataclasses import replace

from histories.history import History
from histories.profiles import TRAFFIC
from mws_core.model.dispatch_settings import DispatchSettings

HISTORIES = 12


def narrow_site_with_standby(rng, data):
    scenario, orders = TRAFFIC.world(rng, data)
    return scenario.model_copy(update={"dispatch": DispatchSettings(standby=True)}), orders


def test_robots_on_standby_cause_no_contact_and_no_standstill(request):
    profile = replace(TRAFFIC, name="standby", world=narrow_site_with_standby)
    first = request.config.getoption("first_history")
    seeds = range(first, first + (request.config.getoption("histories") or HISTORIES))
    histories = [History(profile, seed, None).run() for seed in seeds]
    assert any(history.seen["on standby"] for history in histories)
