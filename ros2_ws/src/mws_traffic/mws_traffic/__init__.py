"""Traffic control: routes, grants and their node. `controller.py` is the place to start reading."""

from mws_core.moved import keep_released_paths

keep_released_paths()
