"""The fleet's state as outsiders see it: the API's answers, the pushes to open pages, and Prometheus's metrics.

Views only read the mirror, and never call the fleet. Of mws_web, this folder may import `notify`, `auth` and the bottom
layer of plain modules, such as `mirror`.
"""
