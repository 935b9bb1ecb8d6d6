# Make an item on one of the robot's machines, whatever its base is doing.

string item
string machine
float64 duration    # seconds, at most
string[] needs      # items that must exist first; empty means the default order of a job
bool needs_nothing  # the scenario file's `needs: []`
float64 fresh_for -1.0   # the most seconds from its end to the start of each step that needs it. -1: for ever
float64 not_before -1.0  # it starts no earlier; counts from the moment that the job's release does. -1: at any time
StockUse[] uses
