"""Every history of every profile keeps the invariants. `histories/__init__.py` says how to run more, or one."""

import gc
import math
from collections import Counter

import pytest

from histories.faults import FAULTS
from histories.history import History
from histories.profiles import BATTERIES, EVERY_RULE, OPEN_FLOOR, PROFILES


@pytest.fixture
def frozen_heap():
    """Spares the garbage collector from looking through all that has been imported, again and again."""
    gc.collect()
    gc.freeze()
    yield
    gc.unfreeze()


@pytest.mark.timeout(0)
@pytest.mark.usefixtures("frozen_heap")
@pytest.mark.parametrize("profile", PROFILES, ids=lambda profile: profile.name)
def test_every_history_keeps_the_invariants(request, profile):
    data = request.getfixturevalue("shared") if profile.needs_data else None
    first = request.config.getoption("first_history")
    count = request.config.getoption("histories") or profile.histories
    seen = Counter()
    closest = math.inf
    for seed in range(first, first + count):
        try:
            history = History(profile, seed, data).run()
        except Exception as error:
            raise AssertionError(f"history {seed} of {profile.name}: {error!r}") from error
        seen.update(history.seen)
        closest = min(closest, history.closest_approach)
    print(f"\n{count} histories of {profile.name}: {dict(sorted(seen.items()))}")
    if history.scenario.traffic:
        print(f"closest approach {closest:.3f} m")
    if first == 0 and count >= profile.histories:
        faults = [fault.strike.__name__ for fault in FAULTS if fault.applies_to(history.scenario)]
        faults = faults if profile.meets_every_fault else []
        assert [what for what in (*faults, *profile.shows, *profile.says) if not seen[what]] == []


@pytest.mark.parametrize("profile", [OPEN_FLOOR, BATTERIES], ids=lambda profile: profile.name)
def test_a_seed_repeats_its_history(profile):
    def events():
        return [(time, event.text) for time, event in History(profile, 3).run().fleet.events]

    assert events() == events()


def test_a_charger_visit_that_ends_between_two_statuses_is_over():
    """In this history, a robot that is sent to charge for a second again and again lets its meal go stale."""
    assert History(EVERY_RULE, 32).run().seen["delivered"]
