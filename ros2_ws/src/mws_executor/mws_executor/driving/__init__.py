"""Getting a base to a goal: the driver, its source of routes, where the robot rests, and how long its lanes take.

It knows nothing of jobs, plans or the battery. Of this package it may import `bases`, `payloads`, `journal` and
`plugins`.
"""
