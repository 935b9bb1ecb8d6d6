"""No order is lost or made twice, whatever goes wrong. `--histories 10000` runs more."""

from collections import Counter

import pytest
from chaos import History

from mws_planner.queue.claims import Claims


def test_every_history_keeps_the_invariants(request):
    seen = Counter()
    for seed in range(request.config.getoption("histories")):
        try:
            history = History(seed).run()
        except Exception as error:
            raise AssertionError(f"history {seed}: {error!r}") from error
        seen.update(history.final.values())
        seen.update(retried=sum(history.retries.values()), taken_back=len(history.taken_back))
    print(dict(seen))
    assert all(seen[what] for what in ("delivered", "cancelled", "failed", "retried", "taken_back")), seen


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
