"""What the planner knows: the latest messages (`view`), and the planning problem that they give (`snapshot`).

The other modules estimate what no message says outright. It imports only `mws_core`.
"""
