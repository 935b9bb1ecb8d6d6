"""Open-RMF's map formats: the traffic editor's building, the site editor's JSON, and the nav graph made from either.

This folder may import what `files.maps` may. It needs no package of Open-RMF.
"""
