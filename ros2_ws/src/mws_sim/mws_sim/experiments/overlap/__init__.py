"""What it is worth to produce while driving: the same days of orders, for fleets that do so and for others.

`days.py` makes the days, `measure.py` runs one through `mws_sim.run`, and `comparison.py` compares the fleets. They may
import all the rest of mws_sim. Nothing imports `released.py`, which serves programs written for a release.
"""
