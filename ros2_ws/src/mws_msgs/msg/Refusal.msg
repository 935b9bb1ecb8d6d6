# A job that a robot will not do as things stand, by its own copy of the scenario.

string job
string cause  # reads on from the job's name
