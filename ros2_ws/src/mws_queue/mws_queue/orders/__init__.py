"""How orders become queued jobs: intake, the caps on a customer, recurring orders, and changes before a claim.

It may import `storage`, `roster` and `mws_core`.
"""
