"""The HTTP server as such: its socket, its thread, and the limits on its connections. It runs any ASGI app.

Of mws_web, this folder may import what lies below `services`, but neither that nor `routes`.
"""
