"""What the solvers from the paper share."""
