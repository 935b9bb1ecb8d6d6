"""The site as traffic control sees it: points, the hops between them, and which hops conflict.

It knows no robots and no routes, and imports nothing else of this package.
"""
