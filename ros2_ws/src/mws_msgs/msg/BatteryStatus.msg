# A robot's battery. Shares are of its capacity, from 0 to 1.

float64 charge    # a share
bool measured     # false while its sensor is silent, and the charge is an estimate
bool simulated
float64 power     # watts into the battery just now, as estimated; negative while it drains
float64 drain     # the real drain over the stated one, as learnt
bool drain_known  # whether enough has been measured to rely on that
string charger    # the charger that it is at or heads for; may be empty
bool plugged_in   # it takes up that charger
bool docking      # it is still on its way into that charger's dock
string trouble    # for people: a silent sensor, or a charge under the reserve; may be empty
ChargerFault[] faults

# As its scenario states them.
float64 capacity  # Wh
float64 reserve   # a share
float64 idle      # watts
float64 driving   # watts on top
float64[] machines  # watts on top, in the order of RobotStatus's machines
