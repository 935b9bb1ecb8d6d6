# One thing that a plan asks of a robot.

# Drive to `location`.
string MOVE=move
string FETCH=fetch
string PROCESS=process
string DELIVER=deliver
# Wait at `location`, or with none where it is, until the base's next activity is due.
string PARK=park
# Drive to the charger at `location`, dock, and charge for `duration`.
string CHARGE=charge
# Drive to `location`, and stand there until `stock` is filled.
string REFILL=refill
# Take the job from a station, or leave it at one.
string COLLECT=collect
string DROP=drop

string type
string job          # the job that it serves; may be empty for all but a step
uint32 index        # a step's position in its list
string location     # empty for a process
float64 not_before  # seconds from receipt; 0 for as soon as it can start
float64 duration    # only for a charge: seconds; 0 for until the base's next activity is due
string stock        # only for a refill
bool standby        # only for a park: it waits there for orders, and makes way for any other robot
