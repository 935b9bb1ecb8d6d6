# A job that a plan gives to a robot.

Job job
uint32 attempt
float64 release_in  # seconds from receipt before which no step starts
