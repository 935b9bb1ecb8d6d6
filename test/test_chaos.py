"""No order is lost or made twice, whatever goes wrong. `--histories 10000` runs more."""

from collections import Counter

import pytest
from chaos import History
from chaos.history import ABSENCE

from mws_queue.claims import Claims


@pytest.mark.timeout(0)
def test_every_history_keeps_the_invariants(request):
    seen = Counter()
    first = request.config.getoption("first_history")
    for seed in range(first, first + request.config.getoption("histories")):
        try:
            history = History(seed).run()
        except Exception as error:
            raise AssertionError(f"history {seed}: {error!r}") from error
        seen.update(history.final.values())
        seen.update(history.seen)
        seen.update(retried=sum(history.retries.values()), taken_back=len(history.taken_back))
    print(dict(seen))
    kinds = "delivered", "cancelled", "failed", "retried", "taken_back", "booked", "no_way", "refused"
    assert all(seen[kind] for kind in kinds), seen


def test_a_seed_repeats_its_history():
    def story(history):
        return [(time, event.text) for time, event in history.fleet.events]

    assert story(History(3).run()) == story(History(3).run())


def test_the_histories_catch_a_missing_claim_check(monkeypatch):
    monkeypatch.setattr(Claims, "_is_free_for", lambda *_: True)
    with pytest.raises(AssertionError, match="is done twice"):
        for seed in range(200):
            History(seed).run()


def test_the_histories_catch_a_robot_that_may_go_anywhere(monkeypatch):
    for module in ("mws_executor.jobs.acceptance", "mws_planner.online.state.snapshot"):
        monkeypatch.setattr(f"{module}.side_for", lambda _place, _home, site, _stops: frozenset(site.locations))
    with pytest.raises(AssertionError, match="would be stranded"):
        for seed in range(25, 200):  # from a seed that shows it, to save time
            history = History(seed)
            history.fleet.on_round = lambda _: None  # some of its plans cannot be driven at all
            history.run()


def test_the_histories_catch_a_wait_that_counts_for_nothing(monkeypatch):
    monkeypatch.setattr("mws_planner.online.state.availability.expected_delay", lambda _: 0)
    with pytest.raises(AssertionError, match="beside the idle"):
        for seed in range(37, 200):  # from a seed that shows it, to save time
            history = History(seed)
            history.fleet.absence = lambda task: ABSENCE if task.kind == "deliver" else 0
            history.run()
