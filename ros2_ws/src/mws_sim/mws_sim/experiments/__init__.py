"""The experiments behind `mws experiment`: the paper's comparisons of solvers here, and whole days in `overlap/`.

They may import all the rest of mws_sim, and nothing else in it imports them.
"""
