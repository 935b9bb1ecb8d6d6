# What the queue asks a robot to do about a job.

string CANCEL=cancel
# The outcome is stored, or the claim is void.
string FORGET=forget
# The robot was granted this job but did not report it: the answer was lost, so claim it again.
string CLAIM=claim

string job
string claim
uint32 attempt
string verdict
