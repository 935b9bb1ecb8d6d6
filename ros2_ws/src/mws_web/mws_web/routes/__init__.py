"""The HTTP routes, a module for each subject, and the bodies and dependencies that they share.

The docstrings of routes and of pydantic models are published in /openapi.json, so write them for the API's users. This
folder may import all of mws_web but `app`, `settings` and `node`.
"""
