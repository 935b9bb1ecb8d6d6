"""The problem and a solution as arrays that kernels can use, and the way there and back.

`model` lays out the problem, which `encoding` fills with the help of `shapes` and `fleet_tables`. `state` lays out one
worker's solution, and `plans` converts between that and a temporal plan. Of the search, this folder imports only `jit`.
"""
