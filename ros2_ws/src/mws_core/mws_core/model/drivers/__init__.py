"""The settings of the drivers that a scenario can name: bases, machines, hand-overs, doors, lifts and plug-ins.

These are only settings and their checks. The drivers themselves are in `mws_executor` and `mws_traffic`.
It may import `fields`, `text`, `errors` and `limits`, and of the model only `jobs`, as settings can rule a job
out.
"""
