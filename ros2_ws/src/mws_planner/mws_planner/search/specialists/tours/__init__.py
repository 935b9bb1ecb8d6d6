"""Annealing for couriers: robots that only drive and stop, and never wait.

A route's span is then a plain sum, so a move is priced from the few legs that it changes, and no route is timed.

| Module | Holds |
|---|---|
| `network`, `specialist` | Which problems these are, and the way to and from the general search |
| `chains` | The routes as linked lists |
| `strings`, `trades` | The two kinds of move: ruin and recreate, and two pieces that trade places |
| `annealing`, `annealer` | The loop that tries them, and its temperatures |
| `scouting` | The course of a search for several robots |
| `breeding` | That for one robot: a genetic algorithm on quickly annealed tours |
| `crossover`, `mending`, `mating` | A child of two tours, its jobs put back in order, and the loop that makes them |
"""
