"""Which jobs are wanted in one visit."""

from collections.abc import Hashable, Iterable

from mws_core.model.jobs import Job


def visits(labelled: Iterable[tuple[Hashable, Job]]) -> tuple[tuple[str, ...], ...]:
    """The ids of each group of jobs that have the same label, and one delivery each at the same place.

    A label stands for a basket and the time for which its item is wanted. The result is a problem's `baskets`.
    """
    groups: dict[Hashable, list[str]] = {}
    for label, job in labelled:
        if len(job.deliver) == 1:
            groups.setdefault((label, job.deliver[0].location), []).append(job.id)
    return tuple(tuple(ids) for ids in groups.values() if len(ids) > 1)
