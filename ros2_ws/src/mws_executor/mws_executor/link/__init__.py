"""What a robot sends to the fleet: claims, reports, its status and events. Only `ros_link` uses ROS.

Of this package it may import `bases`, `payloads`, `journal` and `plugins`.
"""
