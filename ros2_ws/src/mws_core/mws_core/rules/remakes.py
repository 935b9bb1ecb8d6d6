"""Which steps are done again when an item has gone stale, on a robot or at a station."""

from collections.abc import Collection

from mws_core.model.jobs import Job, StepKey

MOST_REPEATS = 2
"""After so many repeats within one job, a stale item is handed over: a `fresh_for` may be too short ever to be kept."""


def steps_to_remake(job: Job, stale: Collection[StepKey], started: Collection[StepKey]) -> set[StepKey]:
    """The `stale` steps of `job` and all that they need; none if those cannot be done again.

    They cannot if something fetched went into them, as that is used up, or if another `started` step has used them.
    """
    needs = job.prerequisites
    repeated = set(stale)
    for key in reversed(needs):
        if key in repeated:
            repeated.update(needs[key])
    needs_a_fetch = any(kind == "fetch" for kind, _ in repeated)
    is_partly_used = any(repeated.intersection(needs.get(key, ())) for key in started if key not in repeated)
    return set() if needs_a_fetch or is_partly_used else repeated
