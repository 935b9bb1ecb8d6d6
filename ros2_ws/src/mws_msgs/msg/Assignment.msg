# A job that a plan gives to a robot.

Job job
uint32 attempt
float64 release_in  # seconds from receipt before which no step starts
float64 age         # seconds since it was submitted, from when its steps' not_before count
