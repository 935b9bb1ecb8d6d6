"""Seeded histories of a simulated fleet under every kind of fault, and the invariants that they must keep."""

from chaos.history import History

__all__ = ["History"]
