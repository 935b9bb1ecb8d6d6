"""The job queue, which owns the truth about jobs. Imports no ROS."""

from mws_core.moved import forward_modules

forward_modules({"mws_planner.queue.desk": "mws_planner.queue.service"})
