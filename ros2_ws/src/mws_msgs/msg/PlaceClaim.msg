# /mws/turns: how robots take turns at places. Each publishes its own on every change, and once a second.

string robot
string[] holds   # the places that it is at, is leaving or has been let into
string wants     # the place that it asks for; may be empty
uint64 ticket    # its number in the line for that place; the lowest goes first
uint64 seen      # the highest ticket that it has drawn or heard of
