# What the plan holds for an open job.

string job
string robot     # may be empty while it waits
float64 arrival  # when its last delivery starts, on the fleet clock
float64 finish   # when its last step ends
string waiting   # if not empty: why it cannot go on just now; it then has no times
