"""The node that draws the fleet as RViz markers. `scene.py` puts the picture together, and is the place to start.

Only `messages`, `sources` and `node` import ROS and mws_ros. The rest import mws_core alone of the other packages.
"""
