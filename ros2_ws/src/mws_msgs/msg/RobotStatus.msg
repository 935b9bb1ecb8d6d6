# /<robot>/status: published on each change, and at least once a second. It holds spans of time, never clock readings.

string IDLE=idle
string WORKING=working
string PAUSED=paused
string STOPPED=stopped
# Navigation failed too often; see Rescue.
string STUCK=stuck
# Its executor shut down, or is silent. Only the planner can tell the latter, in FleetStatus.
string LOST=lost
# The alarm is on: it gets out of the way, and waits there.
string ALARM=alarm

string name
string state
string detail          # why it is stuck or waits
string journal         # the identity of its journal
uint64 sequence        # grows within a journal

string[] machines
uint32 capacity        # 0: no limit
string end             # where plans must leave it; may be empty

float64 x              # metres in the site's frame
float64 y
float64 yaw
string place           # where it stands or, between places, the next one on its lane
bool between
float64 time_to_place
bool moving
string goal            # where it is driving to

HeldJob[] jobs
uint64 plan_id         # the plan it follows
string plan_source

# What it waits for.
# An activity's not_before.
string FOR_TIME=time
string FOR_MACHINE=machine
string FOR_PERSON=person
# Its turn at a place, or an obstacle to clear.
string FOR_WAY=way
# The queue's answer to a claim.
string FOR_QUEUE=queue
# Room to write its journal.
string FOR_DISK=disk
# A charger, or enough charge for its next process.
string FOR_CHARGE=charge
# A refill, without which its next step cannot start.
string FOR_STOCK=stock

string waits_for       # one of the above, or empty
string wait_detail     # the same, for people
float64 waited         # seconds
Refusal[] refusals
string parking         # where it waits when idle; may be empty
string home            # the place that it must always be able to get back to
string instance        # differs with each start of its executor
string fault           # why it gets no work, though it is in touch
float64 held_back      # seconds that traffic control expects it to lose on the way to its next stop

uint32[] slots              # in the order of `machines`; 0: no limit. Empty if none has a limit.
BatteryStatus[<=1] battery  # none where the scenario gives it no battery
Leftover[] leftovers
Timing[] timings            # what it has measured since its last status; left out of FleetStatus
StockStatus[] stock
string standby              # only in FleetStatus: why it waits where it does, on standby; else empty

string alarm_detail  # in an alarm, where it is, for people; it reads on from the robot's name
bool not_clear       # in an alarm, it stands in people's way and gets no further
bool is_station      # it has no base, and stands at `place`
Mobility[<=1] mobility  # which lanes it takes, and how fast; with none, the server's scenario says that
