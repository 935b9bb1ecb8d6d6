"""Proofs and slow lower bounds: the parts of the solver `exact`, and those by which `auto` tightens its bound."""
