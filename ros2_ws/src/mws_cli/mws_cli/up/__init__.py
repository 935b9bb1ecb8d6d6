"""The parts of `mws up`."""
