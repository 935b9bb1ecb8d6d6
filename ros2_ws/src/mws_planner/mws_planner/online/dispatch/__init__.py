"""From a solver's plan to each robot's activities (`itinerary`), their sending (`dispatcher`), and what people see.

It imports `state/`, and calls no solver.
"""
