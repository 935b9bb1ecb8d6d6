"""How the search's kernels are compiled with Numba and kept on disk. Nothing here knows of robots or jobs.

`compiling` has the decorators and the cache, and `fingerprint` tells when that cache is out of date. `linking` and
`references` reach into Numba, to compile faster and to give faster code. This folder imports nothing else of mws.
"""
