# /mws/scenario: the scenario that the queue runs on, which the other nodes follow. Published at its start and on a reload.

string digest  # the same for two scenarios that differ only in their jobs
string text    # the scenario without its jobs, as JSON
