"""What a robot may do, and what a job costs: pure functions that the queue, the planner and the executor share.

Which robots may take a job is in `eligibility`, which draws on `load`, `endurance` and `freshness`.
It may import `protocol`, `model` and what lies below them. `scenario` lies above, so a rule that needs a whole fleet
takes a `FleetDescription`.
"""
