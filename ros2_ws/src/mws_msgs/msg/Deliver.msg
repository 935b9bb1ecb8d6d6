# Hand a result over. The robot stands still.

string item
string location
float64 duration    # seconds, at most
string[] needs      # items that must exist first; empty means the default order of a job
bool needs_nothing  # the scenario file's `needs: []`
float64 not_before -1.0  # it starts no earlier; counts from the moment that the job's release does. -1: at any time
StockUse[] uses
