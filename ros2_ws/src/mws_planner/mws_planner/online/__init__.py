"""Planning for a fleet at work: when to plan again, from what, and what to tell each robot.

| Part | Decides |
|---|---|
| `replanner`, `triggers`, `round` | When to plan, and the course of one round. Start reading at `replanner`. |
| `state/` | What the planner knows of the queue and the robots, as a planning problem |
| `cost/` | What a good plan is for a stream of orders |
| `dispatch/` | What each robot is told, and what people are shown |

It imports `mws_core` and the solvers, and no ROS. Times are in fleet seconds unless they are called real.
"""
