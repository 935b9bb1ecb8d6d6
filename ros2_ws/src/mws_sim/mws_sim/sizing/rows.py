"""The figures of one choice over all its days, and how far they can be trusted.

Orders of one day are not independent: one rush makes many late together. So the days are the sample. The share within
the target is a ratio estimate from them, with Student's interval (Cochran, Sampling Techniques, 1977, chapter 6). A
single day is split into its hours instead. Days that all come out alike would give an interval of no width, so it is
never narrower than Wilson's, which independent orders would give.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri, stdtrit

from mws_sim.figures.summary import Spread, spread_of
from mws_sim.sizing.choices import Choice
from mws_sim.sizing.target import Target
from mws_sim.sizing.timeline import Cause
from mws_sim.sizing.trial import Trial, Wait

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Row:
    """What a `choice` achieved against the `target`, with one of the `trials` for each day."""

    choice: Choice
    target: Target
    trials: Sequence[Trial]

    @cached_property
    def waits(self) -> list[Wait]:
        """Of every order of every day."""
        return [wait for trial in self.trials for wait in trial.waits]

    @cached_property
    def within_target(self) -> float:
        """The share of the orders that came within the target's time. One that never came did not."""
        return self._in_time(self.waits) / max(1, len(self.waits))

    @cached_property
    def interval(self) -> tuple[float, float]:
        """Where that share lies over many such days, with the `CONFIDENCE`."""
        samples = [trial.waits for trial in self.trials if trial.waits]
        if len(samples) == 1:
            samples = list(by_hour(self.waits).values())
        if len(samples) < 2:
            return 0, 1
        share = self.within_target
        residuals = [self._in_time(waits) - share * len(waits) for waits in samples]
        error = float(np.std(residuals, ddof=1)) * math.sqrt(len(samples)) / len(self.waits)
        margin = float(stdtrit(len(samples) - 1, (1 + CONFIDENCE) / 2)) * error
        low, high = _wilson(share, len(self.waits))
        return max(0, min(low, share - margin)), min(1, max(high, share + margin))

    @property
    def is_enough(self) -> bool:
        """Whether it met the target on these days."""
        return self.within_target >= self.target.share

    @property
    def is_surely_enough(self) -> bool:
        """Whether its whole interval meets the target. None can meet 100%, so there no order must have missed."""
        return self.interval[0] >= self.target.share or self.within_target == self.target.share == 1

    @property
    def wait(self) -> Spread | None:
        """Of the orders that came; None if none did."""
        return spread_of([wait.seconds for wait in self.waits if math.isfinite(wait.seconds)])

    @cached_property
    def causes(self) -> dict[Cause, float]:
        """The share of the longest waits that went to each cause, from the largest down."""
        seconds: dict[Cause, float] = defaultdict(float)
        for trial in self.trials:
            for cause, part in trial.causes.items():
                seconds[cause] += part
        total = sum(seconds.values())
        return {cause: part / total for cause, part in sorted(seconds.items(), key=lambda item: -item[1]) if part > 0}

    @property
    def limit(self) -> Cause | None:
        """What limits the fleet: the largest of the `causes`."""
        return next(iter(self.causes), None)

    @property
    def broken(self) -> dict[str, int]:
        """How many promises of each kind were broken."""
        return dict(sum((Counter(trial.broken) for trial in self.trials), Counter[str]()))

    @property
    def undelivered(self) -> list[str]:
        """For each order that never came, why not."""
        return [reason for trial in self.trials for reason in trial.undelivered]

    def _in_time(self, waits: Sequence[Wait]) -> int:
        return sum(wait.seconds <= self.target.seconds for wait in waits)


def by_hour(waits: Sequence[Wait], hours: float = 1) -> dict[int, list[Wait]]:
    """The `waits` by when they began, in spans of so many `hours`, which are numbered from midnight."""
    spans = defaultdict(list)
    for wait in sorted(waits):
        spans[int(wait.after_midnight // (3600 * hours))].append(wait)
    return dict(spans)


def time_for_share(waits: Sequence[Wait], share: float) -> float:
    """The least seconds within which this `share` of the `waits` ended. It may be infinite."""
    ranked = sorted(wait.seconds for wait in waits)
    return ranked[max(0, math.ceil(share * len(ranked) - 1e-9) - 1)]


def _wilson(share: float, count: int) -> tuple[float, float]:
    z = float(ndtri((1 + CONFIDENCE) / 2))
    centre = share + z**2 / (2 * count)
    margin = z * math.sqrt(share * (1 - share) / count + z**2 / (4 * count**2))
    scale = 1 + z**2 / count
    return (centre - margin) / scale, (centre + margin) / scale
