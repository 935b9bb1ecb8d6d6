# Take an item on board. The robot stands still.

string item
string location
float64 duration  # seconds, at most
