"""The job queue, which owns the truth about jobs. Imports no ROS."""
