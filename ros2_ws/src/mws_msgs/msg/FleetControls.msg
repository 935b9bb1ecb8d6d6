# /mws/controls: what operators have set, and the fleet clock. Published on each change and once a second.
# The fleet clock is the queue's. It counts seconds, simulated ones where time_scale is not 1,
# from the first plan of a database. No node compares it with a clock of its own.

string session   # differs with each start of the queue node
uint64 revision  # grows within a session
string fleet_id  # the identity of the job database
float64 now
float64 time_scale
bool clock_running
bool stopped     # every base and machine is halted
string[] paused  # robots that stand still and start no step
ClosedLane[] closed_lanes
string[] home    # robots that take no new job, and park
string timezone  # the site's, such as Europe/Berlin
bool alarm       # machines are off, robots get out of the way, and orders are refused
string[] alarm_sources  # what keeps the alarm on: operator, rmf or pin
ClosedPassage[] closed_passages
string[] charging       # robots that take no new job until their batteries are full
