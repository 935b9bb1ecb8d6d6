"""What does the steps of a job: machines, and the hand-over of fetches and deliveries."""
