"""Planning for a fleet at work: when to replan, from what, and what to send. Imports no ROS."""
