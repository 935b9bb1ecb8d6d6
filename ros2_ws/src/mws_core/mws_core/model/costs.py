"""What a job costs by the time at which it is complete."""

import math
from typing import NamedTuple


class Cost(NamedTuple):
    """A weight on a job's wait, and another on its lateness. Times are in seconds from time 0 of a plan.

    Attributes:
        since: From when each second counts.
        weight: What each such second costs.
        due: When the job should be complete; infinite if it has no time.
        late_weight: What each second after that costs on top.
    """

    since: float
    weight: float
    due: float = math.inf
    late_weight: float = 0

    def at(self, completion: float) -> float:
        """The weighted seconds that the job costs if it ends at `completion`."""
        return self.weight * max(0.0, completion - self.since) + self.late_weight * max(0.0, completion - self.due)
