"""A printer that is sent the order's PDF over the Internet Printing Protocol (RFC 8010 and 8011).

`printer` is the payload, and runs a `printout` for each task on a thread. Below that, `client` has the IPP operations,
`answer` reads their replies, `transport` carries them over HTTP, and `reasons` explains the printer's state.

May import mws_core, `payloads.interface` and pyipp, and no ROS.
"""
