"""A robot's battery: measuring it, learning its drain, charging it, and never starting what it cannot finish.

Only `ros_sensor` uses ROS. Of this package it may import `driving`, `jobs`, `link` and what lies below those, but not
`traffic`.
"""
