# A location, or the end of a cell of a long lane.

float64 x
float64 y
string level
