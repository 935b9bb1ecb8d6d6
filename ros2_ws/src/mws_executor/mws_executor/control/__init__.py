"""The decisions that need several parts of a robot: which step starts, where the base goes, and what it waits for.

It may import everything in this package except `runner`, `plan_server`, `node` and `conformance`, and no ROS.
"""
