# One robot's part of a temporal plan. The base and each machine do their activities in this order, none before its time.

uint64 id              # must exceed the id of the plan that the robot follows
string source          # differs with each start of the planner node
Assignment[] jobs
Action[] actions       # the expected times. With no activities, the robot does these steps in order, and then parks.
Activity[] activities
string[] refused       # which of the robot's refusals are of jobs still open; it forgets the others
