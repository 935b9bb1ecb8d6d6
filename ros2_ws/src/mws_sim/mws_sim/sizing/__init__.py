"""How many robots and chargers a demand needs: `mws size`.

| Module | Holds |
|---|---|
| `picture`, `verdict` | The answer as a picture, and in words |
| `study` | The way in: which choices to simulate, which to skip, and what came of them |
| `reach` | The orders that are too slow for any fleet |
| `workers` | Simulating days on every core |
| `rows` | One choice's figures over all the days, with their uncertainty |
| `trial` | One day of one choice |
| `causes`, `timeline` | What the longest waits were for; what a robot's base did when |
| `choices`, `spots` | A scenario with so many robots and chargers; where the added ones stand |
| `days`, `target` | The orders that every choice gets, and what it must achieve |
"""

from mws_sim.sizing.choices import Choice
from mws_sim.sizing.days import Day, days_of
from mws_sim.sizing.rows import Row
from mws_sim.sizing.study import Candidate, Progress, Sizing, size_fleet
from mws_sim.sizing.target import Target

__all__ = ["Candidate", "Choice", "Day", "Progress", "Row", "Sizing", "Target", "days_of", "size_fleet"]
