"""Doors and lifts, which are both called passages: who asks them for what, and their drivers.

`building` is what the controller calls, `interface` is what a driver offers, and `conformance` tests a plug-in's
driver. Of this package, the folder may import `routing` and what lies below that, but not the controller. ROS is needed
only by the `rmf` modules, and mws_executor only by `conformance`, for its test bench.
"""
