"""The `mws` command line, and setting up ROS from wheels."""
