# Take an item on board. The robot stands still.

string item
string location
float64 duration  # seconds, at most
float64 fresh_for -1.0   # the most seconds from its end to the start of each step that needs it. -1: for ever
float64 not_before -1.0  # it starts no earlier; counts from the moment that the job's release does. -1: at any time
StockUse[] uses
