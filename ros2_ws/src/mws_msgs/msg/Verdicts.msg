# /<robot>/verdicts: the queue has stored a Report, and asks this of the robot.

string request
Verdict[] verdicts
