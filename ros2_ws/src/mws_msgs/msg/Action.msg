# A durative action of a temporal plan.

string FETCH=fetch
string PROCESS=process
string DELIVER=deliver
string MOVE=move
string CHARGE=charge
string REFILL=refill
string COLLECT=collect
string DROP=drop

string robot
string type
string job        # empty for a move, a charge or a refill
uint32 index      # the step's position in its list
string location   # where it happens, or where a move goes; empty for a process
string machine    # only for a process
float64 start     # seconds from the plan's origin; negative if it had begun by then
float64 duration
string stock      # only for a refill
string station    # only for a collect or a drop
