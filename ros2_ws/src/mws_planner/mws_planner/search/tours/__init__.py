"""Annealing for couriers: robots that only drive and stop, and never wait.

A route's span is then a plain sum, so a move is priced from the few legs that it changes, and no route is timed.

| Module | Holds |
|---|---|
| `specialist` | Which problems these are, and the way to and from the general search |
| `chains` | The routes as linked lists |
| `strings`, `trades` | The two kinds of move: ruin and recreate, and two pieces that trade places |
| `annealing` | The loop that tries them |
"""
