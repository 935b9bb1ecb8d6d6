"""The executor: runs one robot's plan on its base and its payloads."""
