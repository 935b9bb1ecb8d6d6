"""The search for several robots' tours: multi-start simulated annealing.

How the robots divide the places is settled early, and a slow cooling settles it little better than a quick one. So
where the budget allows, quick **starts** try divisions, and only the best are cooled slowly. Jobs of two stops gain
more from one slow cooling. The annealer keeps the best tours throughout.
"""

from mws_planner.search.specialists.tours.annealer import SLOW_COOLING, Annealer, Course

START_ITERATIONS = 25
"""For each node, in one start."""
LEAST_STARTS = 3
FINALISTS = 3
STARTS_SHARE = 0.5
FINALISTS_SHARE = 0.3
"""The shares of a budget for the starts, and for the best of them. The winner has the rest."""
_QUICK_COOLING = 6.0, 0.1
_LAST_COOLING = 0.45, 0.04


def multi_start(annealer: Annealer) -> Course:
    """Search from the annealer's best tours, until its budget is spent."""
    length = START_ITERATIONS * annealer.size

    def affordable() -> bool:
        return annealer.affords(LEAST_STARTS * length, STARTS_SHARE)

    found = [annealer.best]
    while not annealer.has_pairs and annealer.progress < STARTS_SHARE and affordable():
        began = annealer.done
        annealer.start(found[-1].following)
        while annealer.done < began + length and affordable():
            yield annealer.anneal(_QUICK_COOLING, (annealer.done - began) / length)
        found.append(annealer.result())
    if len(found) <= LEAST_STARTS:
        yield from annealer.cool(annealer.best, SLOW_COOLING, 1)
    by_makespan = {round(result.makespan, 6): result for result in found}
    finalists = [by_makespan[makespan] for makespan in sorted(by_makespan)[:FINALISTS]]
    for k, result in enumerate(finalists):
        yield from annealer.cool(result, _LAST_COOLING, STARTS_SHARE + FINALISTS_SHARE * (k + 1) / len(finalists))
    yield from annealer.cool(annealer.best, _LAST_COOLING, 1)
