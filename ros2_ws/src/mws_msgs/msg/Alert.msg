# A warning of /mws/events, as the queue has stored it.

uint64 number  # grows with each alert
float64 utc    # Unix time at which the queue heard it, for display only
string source  # a robot's name, queue or planner
string text
string job
