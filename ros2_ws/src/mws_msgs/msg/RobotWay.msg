# A robot as traffic control sees it.

string robot
WayPoint[] granted  # from the last point that it passed; one point while it holds only its place
string towards      # the last place of that, or the one that its last lane leads to
string waits_for    # the robot in its way, or empty
string detail       # why it gets no further, for people; may be empty
bool removed
string[] route      # the places still ahead of it, up to its next stop, whether granted yet or not
