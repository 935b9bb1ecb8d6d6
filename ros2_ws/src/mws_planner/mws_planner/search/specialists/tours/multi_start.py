"""The course of a search for several robots.

How they divide the places is settled early, and a slow cooling settles it little better than a quick one. So where the
budget allows, quick scouts try divisions, and only the best are cooled slowly. Jobs of two stops gain more from one
slow cooling.
"""

from mws_planner.search.specialists.tours.annealer import SLOW_COOLING, Annealer, Course

SCOUT_ITERATIONS = 25
"""For each node."""
LEAST_SCOUTS = 3
FINALISTS = 3
SCOUTING = 0.5
TRIALS = 0.3
"""The shares of a budget for the scouts, and for their finalists. The winner has the rest."""
_SCOUT_COOLING = 6.0, 0.1
_LAST_COOLING = 0.45, 0.04


def scout(annealer: Annealer) -> Course:
    length = SCOUT_ITERATIONS * annealer.size

    def affordable() -> bool:
        return annealer.affords(LEAST_SCOUTS * length, SCOUTING)

    found = [annealer.best]
    while not annealer.has_pairs and annealer.progress < SCOUTING and affordable():
        began = annealer.done
        annealer.start(found[-1].following)
        while annealer.done < began + length and affordable():
            yield annealer.anneal(_SCOUT_COOLING, (annealer.done - began) / length)
        found.append(annealer.result())
    if len(found) <= LEAST_SCOUTS:
        yield from annealer.cool(annealer.best, SLOW_COOLING, 1)
    finalists = sorted({round(result.makespan, 6): result for result in found}.items())[:FINALISTS]
    for k, (_, result) in enumerate(finalists):
        yield from annealer.cool(result, _LAST_COOLING, SCOUTING + TRIALS * (k + 1) / len(finalists))
    yield from annealer.cool(annealer.best, _LAST_COOLING, 1)
