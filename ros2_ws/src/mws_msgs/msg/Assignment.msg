# A job that a plan gives to a robot.

Job job
uint32 attempt
float64 release_in  # seconds from receipt before which no step starts
float64 age         # seconds since it was submitted, from when its steps' not_before count
Stay[<=1] stay      # none: all that is left of the job is done here
bool awaited        # another workstation has yet to pass it on, which is expected in release_in
