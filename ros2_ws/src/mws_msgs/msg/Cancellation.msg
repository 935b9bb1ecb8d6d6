# What became of one job of CancelJobs.

string job
bool accepted
string message  # what happened, or why not
