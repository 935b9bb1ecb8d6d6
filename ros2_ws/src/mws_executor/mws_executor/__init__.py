"""The executor: runs one robot's plan on its base and its payloads."""

from mws_core.moved import forward_modules

forward_modules({"mws_executor.workshop": "mws_executor.steps"})
