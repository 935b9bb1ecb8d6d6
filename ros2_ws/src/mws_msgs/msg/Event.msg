# /mws/events: something that happened, as a line for people.

string source  # a robot's name, queue or planner
string text
bool warning   # an operator should look
string job
float64 time   # on the source's own clock
Action[] done  # the action that ended, if one did, with its measured times on that clock
