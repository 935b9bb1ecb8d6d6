"""The executor: runs one robot's plan on its base and its payloads."""

from mws_core.moved import keep_released_paths

keep_released_paths()
