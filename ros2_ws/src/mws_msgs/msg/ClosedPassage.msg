# A door or a lift that an operator has closed to robots.

string kind  # door or lift
string name
ClosedLane[] lanes  # those through the door, or the lift's rides
