# One stock of a robot.

string name
float64 left
float64 full         # what the robot holds when it is full
bool refilling
float64 refill_left  # seconds, while it is refilling
