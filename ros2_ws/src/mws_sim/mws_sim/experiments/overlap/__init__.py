"""A day of random orders through the real queue, replanner and executors, on a simulated clock."""
