"""The commands. Each module has a Typer `app`, which `cli.py` finds and adds.

They may import any package. All are loaded for `mws --help`, so each imports ROS, Numba, the web server and whatever
else is slow only inside its functions.
"""
