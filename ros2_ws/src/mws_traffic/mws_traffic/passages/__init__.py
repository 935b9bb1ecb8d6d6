"""Doors and lifts: who asks them for what, and their drivers."""
