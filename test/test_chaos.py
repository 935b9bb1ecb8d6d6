"""No order is lost or made twice, whatever goes wrong. `--histories 10000` runs more."""

from collections import Counter

import pytest
from chaos import History

from mws_planner.queue.claims import Claims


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


@pytest.mark.parametrize(
    "seed",
    [254, 1085],
    ids=["heading for a one-way lane with no way back", "a job of no duration on an overfull robot"],
)
def test_rare_histories_keep_the_invariants(seed):
    history = History(seed).run()
    assert history.final.keys() == history.jobs.keys()


def test_a_seed_repeats_its_history():
    def story(history):
        return [(time, event.text) for time, event in history.fleet.events]

    assert story(History(3).run()) == story(History(3).run())


def test_the_histories_catch_a_missing_claim_check(monkeypatch):
    monkeypatch.setattr(Claims, "_is_free_for", lambda *_: True)
    with pytest.raises(AssertionError, match="is done twice"):
        for seed in range(200):
            History(seed).run()
