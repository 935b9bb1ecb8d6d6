# /mws/traffic: every robot's grant, and who waits for whom. Published only where the scenario has `traffic`.

float64 clearance  # metres
RobotWay[] ways
string error       # why nothing new can be granted, or empty
PassageStatus[] passages
PassageUse[] in_use
