# Make an item on one of the robot's machines, whatever its base is doing.

string item
string machine
float64 duration    # seconds, at most
string[] needs      # items that must exist first; empty means the default order of a job
bool needs_nothing  # the scenario file's `needs: []`
