"""Starts a fleet: its arguments, the list of its nodes, the launch files, the RViz view and the bundled office.

It may import the nodes' packages, mws_ros and mws_core. Every `mws` command imports `arguments.py`, so that module and
this one import nothing slow.
"""

from mws_core.moved import keep_released_paths

keep_released_paths()
