"""Where mws meets ROS: message conversion, names, and a client for a running fleet."""
