# A job that a robot has claimed.

string id
uint32 attempt
bool finished       # over, though the queue may not have heard yet
StepStatus[] steps  # those started so far
string station      # where it lies, once it is finished here and passed on; else empty
