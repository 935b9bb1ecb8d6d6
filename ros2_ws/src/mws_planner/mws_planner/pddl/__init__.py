"""Planning problems as PDDL 2.1, for any temporal planner."""
