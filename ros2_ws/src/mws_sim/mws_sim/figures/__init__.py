"""What a buyer wants to know of a simulated run: `summary.py` has the numbers, and `promises.py` what went wrong."""

from mws_sim.figures.promises import BrokenPromise, broken_promises
from mws_sim.figures.summary import BatteryUse, Figures, RobotUse, Spread, figures_of

__all__ = ["BatteryUse", "BrokenPromise", "Figures", "RobotUse", "Spread", "broken_promises", "figures_of"]
