# /mws/scenario_status: how far one node has followed /mws/scenario. Published on each change.

string node    # the name of a robot, a station or a node of the server
string digest  # of the edition that it last heard
string detail  # why it has not taken that; empty if it has
