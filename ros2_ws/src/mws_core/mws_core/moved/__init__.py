"""Keeps every released import path working after its code has moved or been renamed.

`table.py` lists the old paths and names, and the other two modules serve them. No other code uses one, so only whoever
moves or renames something has to come here. It imports only the standard library.
"""

from mws_core.moved.importer import forward_modules, forward_names, keep_released_paths

__all__ = ["forward_modules", "forward_names", "keep_released_paths"]
