"""The validator: an independent check that a plan keeps every rule of its problem.

It states the rules a second time on purpose, so that a mistake in `mws_core.rules` or in a solver shows up.
It may import `scenario` and what lies below that, but not `files`, `runtime` or `authoring`.
"""
