"""The solvers that `solve` reaches, a module each."""
