"""Machines that are wired to GPIO pins, through gpiozero.

A driver subclasses `pin_payload.PinPayload` and gets its pins from `pins.open_pins`, as `microwave` and `pin_printer`
do. The same driver runs on `real_pins` and on `mock_pins`. `shutdown` switches the outputs off when the process ends.

May import mws_core and `payloads.interface`, and no ROS. gpiozero is imported only when pins are opened.
"""
