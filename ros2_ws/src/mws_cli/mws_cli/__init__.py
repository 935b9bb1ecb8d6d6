"""The `mws` command line, and setting up ROS from wheels. It may import every other package, and is the top layer.

`./mws` imports this module before anything is installed, so it must itself import nothing.
"""
