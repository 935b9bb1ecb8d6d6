"""Seeded histories of a simulated fleet under every kind of fault, and the invariants that they must keep.

    ./mws test test/histories/test_profiles.py -s -k traffic --histories 10000
    ./mws test test/histories/test_profiles.py -s -k traffic --histories 1 --first-history 37

`history.py` runs one. `profiles.py` says in which worlds, made by `worlds.py` from `sites.py` and `jobs.py`.
`faults.py` is what goes wrong, `people.py` what customers and operators do, and `invariants/` what must hold.
`disturbance.py` says when a fault can be blamed for a broken promise.

Each fault and each invariant says which scenarios it applies to, so a new one joins every profile where it can, and a
new profile gets every one that fits.
"""
