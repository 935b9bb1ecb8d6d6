# A door or a lift that needs a person: one is asked to work it, or it is out of service.

string kind     # door or lift
string name
string robot    # the robot for which a person is asked to work it, or empty
string level    # where that lift is wanted
bool aboard     # whether the robot stands in that lift
string outage   # why it is out of service, or empty
bool may_retry  # whether it is only avoided after a time-out
