# A step of a job that has ended.

string type
uint32 index
float64 time  # on the fleet clock; in a report, 0 where that is not known
