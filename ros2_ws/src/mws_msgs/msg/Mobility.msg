# What decides which lanes a robot takes, and how long it needs for them.

float64[<=1] speed     # its top speed in m/s; none for no limit of its own
string[] avoids        # the tags of the lanes that it never takes, sorted
bool uses_lifts true
bool uses_ramps true   # whether it can drive from one level to another
