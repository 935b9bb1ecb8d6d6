"""Where mws meets ROS: topics, services, messages, what all nodes do alike, and a client for a running fleet.

It decides nothing about the fleet. It imports ROS, mws_msgs and mws_core, and no other package of mws.
"""
