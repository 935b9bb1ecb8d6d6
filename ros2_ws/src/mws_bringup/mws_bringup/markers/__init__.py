"""The fleet as RViz markers. Only `messages` and `node` import ROS."""
