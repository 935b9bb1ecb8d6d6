"""Drivers that do the steps of a job: machines for processes, and the hand-over for fetches and deliveries.

Start at `interface`, which is what a plug-in implements; `factory` builds what a scenario names. A new driver can build
on `gpio.pin_payload` if it switches pins, or on `one_shot` if it starts something and then follows it, as `command` and
`ros_call` do.

May import mws_core and `mws_executor.plugins`, but not the bases or the folders that use a payload. ROS, gpiozero and
pyipp are imported only when a driver that needs them is built.
"""
