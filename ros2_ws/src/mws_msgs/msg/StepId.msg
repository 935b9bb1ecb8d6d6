# One step of a job.

string type   # fetch, process or deliver; in a stay also collect or drop
uint32 index  # its position in that list
