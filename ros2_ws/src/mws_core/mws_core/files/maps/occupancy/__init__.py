"""Nav2's occupancy maps: from an image of free space to lanes and walls.

`image` reads the pixels, `floor` makes a grid of them, `free_space` finds ways on it, and `reader` draws those into a
site. This folder may import what `files.maps` may. It needs SciPy and Pillow, which are slow to load, so import it only
once such a map is at hand.
"""
