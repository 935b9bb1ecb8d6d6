# A step that a robot has started.

string RUNNING=running
# It needs something from a person, which `detail` says.
string WAITING=waiting
string DONE=done
# It was cut short and nobody knows its outcome; see DecideStep.
string UNKNOWN=unknown

string type
uint32 index
string state
string item
string location
string machine
float64 elapsed    # seconds
float64 remaining  # seconds, estimated
string detail
bool confirmable   # ConfirmStep ends it
float64 ended_ago  # seconds, for a step that is done and has a fresh_for
bool for_staff     # a hand-over that its customer may not confirm
string compartment # the locked one that its item goes into or comes out of, if any
bool opened        # that has been unlocked for it; see OpenCompartment
