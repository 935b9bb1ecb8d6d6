"""Launch files, the description of the nodes, the RViz view and the bundled office."""

from mws_core.moved import keep_released_paths

keep_released_paths()
