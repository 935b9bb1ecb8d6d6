"""The things that mws talks about, as immutable values: jobs, orders, robots, sites, problems and plans.

A value checks that it is well formed. Whether a fleet can do a job is for `mws_core.rules` to say.
`drivers/` has the settings of hardware. It may import `calendar`, `fields`, `text`, `errors` and `limits`.
"""
