# /mws/reports: an executor's account to the queue, on each change and once a second. Verdicts answers it.
# These are topics because DDS sends each response of a service to all of its clients, which would wake every robot.

string robot
string journal
string state    # as in RobotStatus
string place
string[] machines
JobReport[] jobs
string request  # unique; the answer repeats it
string home     # as in RobotStatus
bool charged    # its battery is as full as a charger makes it
bool is_station
Leftover[] leftovers  # those on board that are to be taken back
uint32 last_leftover  # the highest number that one has had so far
