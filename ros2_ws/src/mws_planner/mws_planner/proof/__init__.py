"""The parts of the solver `exact`."""
