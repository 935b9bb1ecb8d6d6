# A door or a lift that is kept for a robot.

string kind   # door or lift
string name
string robot
string level  # where that lift is wanted
bool is_open  # it stands open for the robot; otherwise the robot waits for that
