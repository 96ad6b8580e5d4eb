"""Populations of growing size, each evolved by the plain GA until it converges.

After each, the best tours of all so far are evolved together, which joins their good parts.
"""

import math
from dataclasses import asdict
from statistics import fmean
from typing import Any

from deap import tools

from ..candidates.nearest import quick_table
from ..evolution.builders import Boruvka
from ..evolution.first_tours import first_tours
from ..evolution.individual import Population
from ..evolution.loop import Evolution, Progress
from ..evolution.toolbox import Toolbox
from ..running.assembly import build_operators
from ..running.checkpoint import State
from ..running.job import Job
from ..search.counts import counted_edges
from ..search.lists import merge_tables, rank_edges
from ..search.rng import derive
from ..search.searcher import Searcher
from .polish import polish
from .schedule import DESCENTS_PER_TOUR, Schedule, haste

_ELITES = 8
_QUICK_DESCENT = 0.03  # seconds; below this, the costs of first calls spoil a single timing
_FEEDBACK_LENGTH = 8


class _Restarts:
    def __init__(self, job: Job) -> None:
        self.job, self.run, self.settings = job, job.run, job.settings
        self.toolbox = Toolbox(build_operators(job.settings, job.shared))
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
        job, run = self.job, self.run
        with run.phase("candidates"):
            quick = job.searcher(quick_table(job.neighbours))
        with run.phase("first population"):
            descent = self._time_descent(quick)
            if descent < _QUICK_DESCENT and run.time_left < math.inf:
                descent = min(descent, self._time_descent(quick))
        self.schedule.seconds_per_tour = DESCENTS_PER_TOUR[self.settings.refine] * descent
        self.searcher = job.configured_searcher(affordable=max(run.time_left, 0.0) / descent)
        self.base_table = self.searcher.table

    def _time_descent(self, searcher: Searcher) -> float:
        began, seed = self.run.seconds, derive(self.settings.seed, "probe")
        first_tours([seed], Boruvka(), self.job.outset(searcher), True, self.run.offer)
        return max(self.run.seconds - began, 1e-6) / searcher.workers.threads

    def _evolution(self, population: Population, progress: Progress | None = None) -> Evolution:
        return Evolution(self.toolbox, self.searcher, self.settings.seed, population, progress)

    def _resume(self, state: State) -> Evolution:
        values = state.values
        self.schedule, self.elites = Schedule(**values["schedule"]), state.tours["elites"]
        self.merging, self.began = values["merging"], values["began"]
        self.base_table = state.tables["base"]
        self.searcher = self.job.searcher(state.tables["lists"])
        return self._evolution(state.tours["population"], Progress(**values["progress"]))

    def _offer_checkpoint(self, evolution: Evolution) -> None:
        if self.job.checkpoints.path:
            values: dict[str, Any] = {"merging": self.merging, "began": self.began}
            values |= {"schedule": asdict(self.schedule), "progress": asdict(evolution.progress)}
            tours = {"population": evolution.population, "elites": self.elites}
            tables = {"base": self.base_table, "lists": self.searcher.table}
            self.job.checkpoints.offer(self.run, State(values, tours, tables))

    def _next_population(self) -> Evolution | None:
        job, run, schedule = self.job, self.run, self.schedule
        size = schedule.next_size(job.settings, run.graph.size, run.time_left)
        if size == 0:
            polish(job, self.searcher)
        if not size:
            return None
        if schedule.rounds:
            run.check()
        schedule.size, self.began = size, run.seconds
        seed = derive(self.settings.seed, "population", schedule.rounds)
        given = [] if schedule.rounds else sorted(job.start_tours, key=lambda tour: tour.cost)
        starts = [given[i].tour if i < len(given) else seed + i for i in range(size)]
        with run.phase("first population"):
            builder, outset = self.toolbox.operators.initial, job.outset(self.searcher)
            evolution = self._evolution(first_tours(starts, builder, outset, True, run.offer))
            if self.settings.feedback:
                us, vs, counts = counted_edges(evolution.counts)
                found = rank_edges(run.graph.size, us, vs, -counts, _FEEDBACK_LENGTH)
                table = merge_tables([self.base_table, found])
                self.searcher = evolution.searcher = job.searcher(table)
        return evolution

    def _evolve(self, evolution: Evolution) -> None:
        run, stagnation = self.run, self.settings.stop.stagnation
        first_entropy = entropy = evolution.entropy()
        time_given, hurry = max(run.time_left, 1e-9), 1.0
        with run.phase("generations"):
            while True:
                self._offer_checkpoint(evolution)
                if evolution.has_converged(stagnation):
                    return
                run.check()
                if time_given < math.inf and first_entropy > 0:
                    hurry = haste(1 - run.time_left / time_given, entropy / first_entropy)
                evolution.advance(run.generation + 1, stagnation, hurry)
                run.generation += 1
                run.offer(min(evolution.population, key=lambda tour: tour.cost))
                costs, entropy = self.statistics.compile(evolution.population), evolution.entropy()
                best, mean = run.graph.estimate(costs["min"]), run.graph.estimate(costs["mean"])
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
        return self._evolution(list(self.elites))


def hga(job: Job) -> None:
    _Restarts(job).solve()
