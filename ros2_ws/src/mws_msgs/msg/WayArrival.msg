# When the timetable has a robot at one of its stops.

string place
float64 arrives_in  # seconds; 0 if it is there
