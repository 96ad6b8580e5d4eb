"""What the GA does with time in which no population could converge: kicks on its best tour.

Each thread kicks a copy. The copies improve in different places, and GPX takes the best of each.
"""

import math
from itertools import count

from ...core.rng import derive
from ...evolution.individual import Individual, Mating, Population
from ...evolution.operators.crossovers import Gpx
from ...search.kicks import SHORT_WALK
from ...search.searcher import Searcher
from ..running.run import Run

_NODES_PER_KICK = 300  # between two merges; the copies' changes would overlap with more kicks
_FEWEST_KICKS = 8
_MOST_KICKS = 128


def polish(run: Run, searcher: Searcher, seconds: float = math.inf) -> None:
    """Kick the best tour for so many seconds, or until the run halts."""
    size = searcher.graph.size
    threads = searcher.workers.threads
    seed = derive(run.settings.seed, "polish", run.budget.generations)
    kicks = min(max(size // _NODES_PER_KICK, _FEWEST_KICKS), _MOST_KICKS)
    current = run.best.individual
    until = run.budget.seconds + seconds

    def kick_copy(numbers: range) -> Individual:
        walk = SHORT_WALK if numbers.start < size else run.settings.lk.kick_walk
        return current.kicked(searcher, seed + numbers.start, len(numbers), walk)

    with run.phase("kicks"):
        for done in count(0, kicks * threads):
            run.budget.check()
            if run.budget.seconds >= until:
                return
            numbers = range(done, done + min(kicks * threads, run.budget.evaluations_left))
            shares = [numbers[i : i + kicks] for i in range(0, len(numbers), kicks)]
            copies = searcher.workers.map(kick_copy, shares)
            run.budget.count(len(numbers))
            current = take_better_parts(run, searcher, copies[0], copies[1:])


def take_better_parts(
    run: Run, searcher: Searcher, tour: Individual, others: Population
) -> Individual:
    """Cross a tour with each of some others by GPX, and offer the run the result."""
    generation = run.initialisation(searcher)
    for other in others:
        (tour,) = Gpx()(Mating(slot=0, a=tour, b=other, seed=0), generation)
        tour.forget_parents()
    run.best.offer(tour)
    return tour
