"""How the search's kernels are compiled with Numba and kept on disk. Nothing here knows of robots or jobs.

`compiling` has the decorators, `fingerprint` tells when their cache is out of date, and `interpreting` runs kernels
that are not compiled yet. `references` extends Numba with a type. `linking` and `disk_cache` use its private names, to
compile and load faster, and are left out on a version that they do not know. This folder imports nothing else of mws.
"""
