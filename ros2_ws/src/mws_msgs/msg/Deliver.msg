# Hand a result over. The robot stands still.

string item
string location
float64 duration    # seconds, at most
string[] needs      # items that must exist first; empty means the default order of a job
bool needs_nothing  # the scenario file's `needs: []`
