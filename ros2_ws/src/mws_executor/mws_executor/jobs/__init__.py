"""A robot's jobs: which it accepts, the order and times of their steps, running those, and the items on board.

It does not move the base or talk to the queue. Of this package it may import `bases`, `payloads`, `journal` and
`plugins`.
"""
