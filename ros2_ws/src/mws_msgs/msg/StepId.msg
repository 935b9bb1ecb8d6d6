# One step of a job.

string type   # fetch, process or deliver
uint32 index  # its position in that list
