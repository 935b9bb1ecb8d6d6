"""Traffic control: routes, grants and their node. `controller.py` is the place to start reading."""
