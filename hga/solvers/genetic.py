"""The hybrid GA: populations of growing size, each evolved until it converges.

After each, the best tours of all so far are evolved together, which joins their good parts.
"""

import math
from dataclasses import asdict
from statistics import fmean

from deap import tools

from ..evolution import builders
from ..evolution.individual import Population
from ..evolution.loop import Evolution, Progress
from ..plugins.components import build
from ..search.counts import counted_edges
from ..search.lists import merge_tables, rank_edges
from ..search.rng import derive
from .checkpoint import State
from .job import Job, configured_toolbox, use_neighbours
from .polish import polish
from .schedule import DESCENTS_PER_TOUR, Schedule, haste

_ELITES = 8
_QUICK_DESCENT = 0.03  # seconds; below this, the costs of first calls spoil a single timing
_FEEDBACK_LENGTH = 8


class _Genetic:
    def __init__(self, job: Job) -> None:
        self.job, self.shop, self.run = job, job.shop, job.run
        self.schedule = Schedule()
        self.elites: Population = []
        self.merging = False
        self.began = 0.0  # when the current population was started
        self.statistics = tools.Statistics(lambda individual: individual.cost)
        self.statistics.register("min", min)
        self.statistics.register("mean", fmean)

    def solve(self) -> None:
        job = self.job
        evolution = self._resume(job.resumed) if job.resumed else None
        if evolution is None:
            self._prepare()
        while evolution := evolution or self._next_population():
            self._evolve(evolution)
            evolution = self._gather_elites(evolution.population)

    def _prepare(self) -> None:
        """One quick descent gives a fair tour at once, and the measure of the time limit."""
        job, shop, run = self.job, self.shop, self.run
        with run.phase("candidates"):
            use_neighbours(shop)
        with run.phase("first population"):
            descent = self._time_descent()
            if descent < _QUICK_DESCENT and run.time_left < math.inf:
                descent = min(descent, self._time_descent())
        shop.affordable = max(run.time_left, 0.0) / descent
        self.schedule.seconds_per_tour = DESCENTS_PER_TOUR[job.settings.refine] * descent
        job.use_candidates()
        self.base_table = shop.table
        self.toolbox = configured_toolbox(shop, job.settings)

    def _time_descent(self) -> float:
        began, shop = self.run.seconds, self.shop
        self.job.descents([derive(shop.seed, "probe")], builders.boruvka(shop), first=True)
        return max(self.run.seconds - began, 1e-6) / shop.workers.threads

    def _resume(self, state: State) -> Evolution:
        values, shop = state.values, self.shop
        self.schedule, self.elites = Schedule(**values["schedule"]), state.tours["elites"]
        self.merging, self.began = values["merging"], values["began"]
        self.base_table = state.tables["base"]
        shop.use_table(state.tables["lists"])
        self.toolbox = configured_toolbox(shop, self.job.settings)
        progress = Progress(**values["progress"])
        return Evolution(shop, self.toolbox, state.tours["population"], progress)

    def _offer_checkpoint(self, evolution: Evolution) -> None:
        if self.job.checkpoints.path:
            values = {"schedule": asdict(self.schedule), "progress": asdict(evolution.progress)}
            values |= {"merging": self.merging, "began": self.began}  # type: ignore[dict-item]
            tours = {"population": evolution.population, "elites": self.elites}
            tables = {"base": self.base_table, "lists": self.shop.table}
            self.job.checkpoints.offer(self.run, State(values, tours, tables))

    def _next_population(self) -> Evolution | None:
        job, shop, run, schedule = self.job, self.shop, self.run, self.schedule
        size = schedule.next_size(job.settings, shop.graph.size, run.time_left)
        if size == 0:
            polish(job)
        if not size:
            return None
        if schedule.rounds:
            run.check()
        schedule.size, self.began = size, run.seconds
        seed = derive(shop.seed, "population", schedule.rounds)
        given = [] if schedule.rounds else sorted(job.start_tours, key=lambda tour: tour.cost)
        starts = [given[i].tour if i < len(given) else seed + i for i in range(size)]
        with run.phase("first population"):
            population = job.descents(starts, build("initial", job.settings.initial, shop), True)
            evolution = Evolution(shop, self.toolbox, population, Progress())
            if job.settings.feedback:
                us, vs, counts = counted_edges(shop.counts)
                found = rank_edges(shop.graph.size, us, vs, -counts, _FEEDBACK_LENGTH)
                shop.use_table(merge_tables([self.base_table, found]))
        return evolution

    def _evolve(self, evolution: Evolution) -> None:
        shop, run, stagnation = self.shop, self.run, self.job.settings.stop.stagnation
        first_entropy = entropy = evolution.entropy()
        time_given = max(run.time_left, 1e-9)
        with run.phase("generations"):
            while True:
                self._offer_checkpoint(evolution)
                if evolution.has_converged(stagnation):
                    return
                run.check()
                if time_given < math.inf and first_entropy > 0:
                    shop.haste = haste(1 - run.time_left / time_given, entropy / first_entropy)
                shop.generation = run.generation + 1
                evolution.advance(stagnation)
                run.generation += 1
                run.offer(min(evolution.population, key=lambda tour: tour.cost))
                costs, entropy = self.statistics.compile(evolution.population), evolution.entropy()
                best, mean = shop.graph.estimate(costs["min"]), shop.graph.estimate(costs["mean"])
                run.record(len(evolution.population), best, mean, entropy)

    def _gather_elites(self, population: Population) -> Evolution | None:
        """Keep a converged population's best tour; return the elites if they should now mate."""
        best = min(population, key=lambda tour: tour.cost)
        if not self.merging:
            self.schedule.note_round(best.cost, self.run.seconds - self.began)
        is_new = all(best.cost != elite.cost for elite in self.elites)
        if is_new:
            self.elites = sorted([*self.elites, best], key=lambda tour: tour.cost)[:_ELITES]
        self.merging = not self.merging and is_new and len(self.elites) > 1
        if not self.merging:
            return None
        return Evolution(self.shop, self.toolbox, list(self.elites), Progress())


def hga(job: Job) -> None:
    _Genetic(job).solve()
