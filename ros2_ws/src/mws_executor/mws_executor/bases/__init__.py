"""Drivers of the part of a robot that drives. A base follows the route that it is given, and knows nothing of jobs.

Start at `interface`, which is what a plug-in implements. `factory` builds the base that a scenario names: `simulated`,
`nav2`, `vda5050` or a plug-in. With no traffic control, `giving_way` and `right_of_way` keep Nav2 robots from going to
one place together.

May import mws_core, mws_ros and `mws_executor.plugins`, but not the payloads or the folders that use a base. ROS is
imported only when a base that needs it is built.
"""
