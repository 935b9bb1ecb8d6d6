"""The things that mws talks about, as immutable values: jobs, orders, robots, sites, problems and plans.

A value checks that it is well formed. Whether a fleet can do a job is for `mws_core.rules` to say.
It may import `drivers`, `calendar`, `fields`, `text`, `errors` and `limits`.
"""
