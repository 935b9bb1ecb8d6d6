# /mws/way_requests: what a robot holds of the lanes, and where it wants to go. Sent on each change, and each second.
# A point is a location, or the end of a cell of a long lane. Within an epoch, the points of a way are numbered from 0.

string robot
string journal
uint64 sequence    # rises with each request of one journal
uint64 epoch       # rises each time that the robot gives up its grant; it then ignores the grants of earlier epochs
uint32 passed      # the number of the first point in `held`; the robot needs nothing before it
string[] held      # from there to the end of its grant; empty in an epoch in which it cannot yet say where it is
float64 x
float64 y
WayStop[] stops    # its next stops, in order
string parking
string halted      # why it will not drive, such as "paused" or "stuck"; else empty
string put_at      # the place of a rescue, which takes effect once that place is clear; else empty
uint64 heard       # the `revision` of the last grant that it heard
bool alarm         # it has heard that the alarm is on
Mobility[<=1] mobility  # which lanes it takes, and how fast; with none, the server's scenario says that
