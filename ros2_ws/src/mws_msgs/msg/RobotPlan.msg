# One robot's part of a temporal plan. The robot keeps the order of the actions, not their times.

uint64 id      # must exceed the id of the plan that the robot follows
string source  # differs with each start of the planner node
Assignment[] jobs
Action[] actions
