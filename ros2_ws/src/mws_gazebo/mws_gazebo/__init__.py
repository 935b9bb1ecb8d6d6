"""Simulates a scenario's robots under Nav2, in Gazebo or in Nav2's loopback simulator.

`floor` lays the site out. From that, `world` writes the Gazebo world, `occupancy` the map, and `settings` the
parameters of Nav2. `simulation` returns the processes that launch/simulation.launch.py starts.

May import mws_core, mws_ros and the packages of the fleet's nodes, but not mws_bringup, mws_sim or mws_cli.
"""
