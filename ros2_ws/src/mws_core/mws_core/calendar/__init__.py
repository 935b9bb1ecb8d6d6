"""Dates, times of day, time zones, recurrences and opening hours, as people write them.

An **instant** is a Unix time in seconds. Nothing here reads a clock: the caller says what time it is.
It may import `fields`, `text`, `errors` and `limits`.
"""
