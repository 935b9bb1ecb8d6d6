"""The base of a vehicle that speaks VDA 5050, versions 2.0 and 2.1. From the top down:

- `base` decides what the vehicle is told next, and `order` follows one order through its updates.
- `charging` learns where the vehicle ends a charge, and says when to start it again.
- `session` knows whether the vehicle is in reach, and whether its last state can be believed.
- `roadmap` turns the site's places into the vehicle's nodes, and its position into a place.
- `wire` is the format of the messages, and `broker` carries them by MQTT.

`survey` listens to a broker for `mws doctor`. Only `broker` imports an MQTT library, so the rest also runs on a
simulated clock. May import mws_core, `bases.interface` and `bases.nav2.locating`.
"""
