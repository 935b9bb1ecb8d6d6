"""The settings of the nodes: `nodes.py` declares them, and `fields.py` says how one is declared and read.

They are here, and not beside each node, because every `mws` command reads them all. So this folder imports no ROS and
nothing slow: only `runtime` and `errors`.
"""
