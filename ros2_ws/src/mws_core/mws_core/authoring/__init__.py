"""Help for the person who writes a scenario: what `mws init`, `mws check` and the editors' JSON Schema are made of.

A running fleet needs none of it. As the top layer of mws_core, it may import any other folder.
"""
