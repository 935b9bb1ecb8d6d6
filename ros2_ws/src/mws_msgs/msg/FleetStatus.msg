# /mws/fleet: the latest status of every robot, gathered by the planner up to five times a second.

float64 now  # the fleet clock
float64 time_scale
RobotStatus[] robots
RobotStatus[] stations
