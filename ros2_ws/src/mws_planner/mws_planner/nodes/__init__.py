"""The job_queue and planner nodes. They only translate messages."""
