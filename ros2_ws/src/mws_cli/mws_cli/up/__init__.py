"""The parts of `mws up`: `run` leads, `supervisor` keeps the processes, and `watch` and `record` follow the events.

They may import any package. `run` and `watch` import ROS, so the command loads them only once that is set up.
"""
