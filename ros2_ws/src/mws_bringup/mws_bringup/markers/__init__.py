"""The fleet as RViz markers. Only `messages`, `sources` and `node` import ROS."""
