"""The simulated computers that run the nodes' logic, and the records of what their hardware really did.

Of mws_sim they may import only `world.py`.
"""
