"""Seeded floors and planning problems, for the experiments, the benchmarks and property tests.

The same arguments always give the same problem. Of mws_sim they may import only `world.py`, and need not even that.
"""
