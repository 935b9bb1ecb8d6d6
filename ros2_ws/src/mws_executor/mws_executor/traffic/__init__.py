"""A robot's side of traffic control. The same code drives the simulated base, Nav2 and any plug-in."""
