"""The job database: its tables, the store that reads and writes jobs, and the search over them.

It decides nothing about a job's state. It imports `mws_core`, and nothing else of the queue.
"""
