"""What the GA does with time in which no population could converge: kicks on its best tour.

Each thread kicks a copy. The copies improve in different places, and GPX takes the best of each.
"""

import math
from itertools import count

from ..evolution.crossovers import Gpx
from ..evolution.individual import Individual, Mating
from ..running.job import Job
from ..search.kicks import chain_kicks
from ..search.rng import derive
from ..search.searcher import Searcher

_SHORT_WALK = 12  # the first kicks of each city gain most for their time when they stay close


def polish(job: Job, searcher: Searcher, seconds: float = math.inf) -> None:
    """Go on for so long, or until the run halts."""
    run, generation = job.run, job.outset(searcher)
    size, threads, seed = (
        searcher.graph.size,
        searcher.workers.threads,
        derive(generation.seed, "polish", run.generation),
    )
    kicks, current = min(max(size // 300, 8), 128), run.best

    until = run.seconds + seconds

    def kick_copy(numbers: range) -> Individual:
        walk = _SHORT_WALK if numbers.start < size else job.settings.lk.kick_walk
        tour = current.tour.copy()
        gain = chain_kicks(searcher.search(), tour, seed + numbers.start, len(numbers), walk)
        return Individual(tour, current.cost - gain)

    with run.phase("kicks"):
        for done in count(0, kicks * threads):
            run.check()
            if run.seconds >= until:
                return
            numbers = range(done, done + min(kicks * threads, run.evaluations_left))
            shares = [numbers[i : i + kicks] for i in range(0, len(numbers), kicks)]
            copies = searcher.workers.map(kick_copy, shares)
            run.count(len(numbers))
            current = copies[0]
            for copy in copies[1:]:
                (current,) = Gpx()(Mating(0, current, copy, 0), generation)
                current.mating = None
            run.offer(current)
