"""An example of a plug-in for mws: a kettle, and a simulated base."""
