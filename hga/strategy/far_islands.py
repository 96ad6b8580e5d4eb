"""Islands on a cluster.

Workers evolve each island for a leg of several generations. Their steps are then given to the run
in the order that threads would have, so it ends at the same tour, logbook and counts. Whatever
cannot be made to match in this way is left to the threads.
"""

import math
from collections.abc import Sequence

from ..compiled import IntTable
from ..errors import log
from ..evolution.first_tours import Start
from ..evolution.individual import Population
from ..evolution.islands import Archipelago
from ..evolution.toolbox import Operators
from ..running.job import Job
from ..running.settings import has_plugins
from ..running.tasks import Cluster
from ..search.searcher import Searcher
from ..search.workers import Halt
from .legs import Guide, Journey, Leg, Step, build_tours, evolve_leg
from .populations import room_before_merge
from .records import record_generation
from .sheaves import Sheaf

_LEG_SECONDS = 10.0  # about the most that a lost worker costs, or that progress stands still
_LEG_SHARE = 0.03  # of a time limit; within a leg, the haste cannot follow the clock
_SHARED_STATE = (
    "a plug-in changes its attributes or context.state, which all islands share, "
    "so they evolve on this machine and not on the cluster"
)


class FarIslands:
    def __init__(self, job: Job, cluster: Cluster, operators: Operators) -> None:
        self.job, self.run, self.cluster, self.operators = job, job.run, cluster, operators
        self._guided: tuple[Searcher, Guide] | None = None
        self._seconds_per_generation = math.inf
        self._stays_here = False
        self._knows_stages = not has_plugins(job.settings)  # theirs show in a generation here

    def _guide(self, searcher: Searcher) -> Guide:
        if self._guided is None or self._guided[0] is not searcher:
            self._guided = searcher, Guide(searcher)
        return self._guided[1]

    def first_tours(self, searcher: Searcher, starts: Sequence[Start]) -> Population | None:
        """None if they must be built here."""
        run, islands = self.run, self.job.settings.islands
        seeds = [start for start in starts if isinstance(start, int)]
        is_built_in = self.operators.initial.parallel and self.operators.local_search.parallel
        if not (islands and seeds and is_built_in) or len(seeds) < len(starts):
            return None
        size = math.ceil(len(seeds) / max(islands.count, self.cluster.threads))
        shares = [seeds[first : first + size] for first in range(0, len(seeds), size)]
        sheaves = dict(self.cluster.map(build_tours, shares, run.halted, self._guide(searcher)))
        tours = [t for k in sorted(sheaves) if (sheaf := sheaves[k]) for t in sheaf.tours()]
        is_whole = len(tours) == len(seeds)
        if not (is_whole or run.halted()):
            return None
        run.receive(tours)
        if not is_whole:
            raise Halt
        return tours

    def advance(self, archipelago: Archipelago, haste: float) -> bool:
        """Whether a leg was run. All its generations but the last are recorded."""
        run, islands, began = self.run, archipelago.islands, self.run.seconds
        first, memory = run.generation + 1, run.shared.memory
        knew_stages, self._knows_stages = self._knows_stages, True
        numbers = range(first, first + self._leg_length(archipelago))
        if self._stays_here or not (knew_stages and numbers):
            return False
        remembered = memory.snapshot(noting=False)
        if len(remembered["state"]) < len(memory.state):  # some of it is not plain data
            return self._stay_here()
        remembered["metrics"] = {}
        known = run.best.cost, remembered, run.shared.stages
        active = [k for k, island in enumerate(islands) if not island.has_converged()]
        legs = [
            Leg(Sheaf.of(own.population), own.seed, own.progress, numbers, haste, *known)
            for own in (islands[k] for k in active)
        ]
        ended = self.cluster.map(evolve_leg, legs, run.halted, self._guide(islands[0].searcher))
        journeys = dict(sorted((active[number], journey) for number, journey in ended))
        if run.halted():
            for k, journey in journeys.items():
                for step in journey.steps:
                    self._take(step, islands[k].population[0].tour)
            raise Halt
        if any(journey.changed_memory for journey in journeys.values()):
            return self._stay_here()
        evaluations = sum(step.evaluations for own in journeys.values() for step in own.steps)
        if len(journeys) < len(legs) or evaluations >= room_before_merge(run)[1]:
            return False
        self._seconds_per_generation = (run.seconds - began) / self._replay(archipelago, journeys)
        return True

    def _stay_here(self) -> bool:
        log.warning(_SHARED_STATE)
        self._stays_here = True
        return False

    def _leg_length(self, archipelago: Archipelago) -> int:
        """It changes no result."""
        settings, (generations, evaluations) = self.job.settings, room_before_merge(self.run)
        seconds = min(_LEG_SECONDS, _LEG_SHARE * (settings.stop.time_limit or math.inf))
        wanted = (
            1 if settings.callback else min(seconds / self._seconds_per_generation, generations)
        )
        to_migration = archipelago.every - archipelago.age % archipelago.every
        return int(
            min(max(wanted, 1), to_migration, max(evaluations, 0) / len(archipelago.population))
        )

    def _replay(self, archipelago: Archipelago, journeys: dict[int, Journey]) -> int:
        run, islands = self.run, archipelago.islands
        censuses = [island.census() for island in islands]
        length = max(len(journey.steps) for journey in journeys.values())
        for number in range(length):
            if number:
                record_generation(run, self.operators, censuses)
            for k, journey in journeys.items():
                for step in journey.steps[number : number + 1]:
                    if run.reason == "target":
                        raise Halt
                    self._take(step, islands[k].population[0].tour)
                    censuses[k] = step.census or censuses[k]
        for k, journey in journeys.items():
            model = islands[k].population[0].tour
            islands[k].take_over([tour.tour(model) for tour in journey.tours], journey.progress)
        archipelago.grow_older(length)
        return length

    def _take(self, step: Step, model: IntTable) -> None:
        run = self.run
        bests = ((place, new.tour(model)) for place, new in step.bests if new.cost < run.best.cost)
        run.receive_among(step.evaluations, bests)
        run.ledger.add(step.tallies)
        for name, points in step.metrics.items():
            for generation, value in points:
                run.shared.memory.log(generation, name, value)
