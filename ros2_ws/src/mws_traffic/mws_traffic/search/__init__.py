"""The timetable of all robots' routes, and the search for one more route in its gaps.

It knows points, hops and seconds, and nothing of messages or clocks. Of this package, it may import only `graph`.
"""
