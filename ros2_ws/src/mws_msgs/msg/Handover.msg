# A fetch or a delivery that is done.

string type
uint32 index
string by     # who said so; empty if nobody did, as with a timer, or if they have no name
float64 time  # on the fleet clock; in a report, 0 if that is not known
float64 utc   # the same as a Unix time, which the queue fills in
