# /<robot>/way: how far a robot may drive. It is stored before it is sent, and within an epoch it only grows.

string robot
string journal
uint64 epoch
uint64 revision
uint32 first        # the number of the first of the `points`
string[] points     # empty until there is room for the robot where it says it is
string detail       # why it gets no further, for people; may be empty
float64 arrives_in  # seconds to its next stop by the timetable; 0 where that is not known
bool recalled       # it is to stop at the next point, and begin a new epoch
bool may_be_put     # the place in `put_at` is clear
bool removed        # an operator has declared it removed; it holds nothing until it is rescued
string[] cut_off    # the places that it cannot reach while other robots stand still
string cut_off_by   # those robots, for people
WayArrival[] arrivals  # at those of its stops that its route serves, in order
string shelter      # in an alarm, the place at which its route ends; empty until one is chosen
