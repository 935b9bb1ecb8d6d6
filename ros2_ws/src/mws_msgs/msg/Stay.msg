# What one workstation does with a job before it passes the job on.

Transfer[<=1] collect  # a robot first takes the job from this station
StepId[] steps         # the job's own steps that are done in this stay
Transfer[<=1] drop     # a robot then leaves the job at this station
