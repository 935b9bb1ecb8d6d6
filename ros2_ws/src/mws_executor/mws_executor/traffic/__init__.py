"""A robot's end of traffic control: asking for routes, and driving only what is granted, on any kind of base.

Of this package it may import `driving`, `jobs`, `link` and what lies below those, but not `power`. It shares only
messages with `mws_traffic`.
"""
