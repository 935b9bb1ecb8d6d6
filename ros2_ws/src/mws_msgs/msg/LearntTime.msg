# What the planner has learnt of one lane in one direction, or of the hand-overs at one place.

string kind     # as in Timing
string place
string target
uint32 samples  # how many it has heard of
float64 stated  # seconds; for hand-overs, those of the last one
float64 learnt  # the seconds that plans count on in their place
