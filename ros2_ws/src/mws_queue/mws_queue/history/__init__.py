"""What operators can look back on: the fleet's warnings, and the figures of a day.

It may import `storage`, `roster` and `mws_core`.
"""
