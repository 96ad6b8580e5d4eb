"""The GA on parts of a large tour, in passes whose cuts move and whose populations grow."""

import math
import threading
from dataclasses import asdict, dataclass

from ..candidates.nearest import quick_table
from ..config.schema import Settings
from ..evolution.builders import Boruvka
from ..evolution.first_tours import first_tours
from ..evolution.local_searches import Lk
from ..running.checkpoint import State
from ..running.job import Job
from ..running.settings import has_plugins
from ..search.rng import derive
from .cells import Cell, Mender, links_of, skeleton, split_space
from .outline import outline
from .part import Part, solve_part
from .polish import polish

_FIRST_CELL, _LARGEST_CELL, _SMALLEST_CELL = 4000, 12_000, 20
_CELL_GROWTH = 1.2
_SKELETON = 2000  # edges
_POPULATIONS = (8, 16, 24, 36, 48, 60)  # by pass; the last one goes on
_LEAST_POPULATION = 4
_SET_UP = 4  # tours; what a cell's potentials and lists cost
_SAFETY = 0.9
_DESCENTS_PER_PASS = 5  # with less time left, a pass would reach only a part of the tour
_SHOWING_SHARE = 0.04  # of the time, for putting the tour together within a pass
_SHARE_BEFORE_WHOLE = 0.12  # of the time limit
_WHOLE_TOURS = 40  # the whole instance must have time for so many
_WHOLE_SLOWDOWN = 100_000  # cities; for each so many, a tour of the whole costs its time once more
_WHOLE_DESCENT = _WHOLE_WITHOUT_LIMIT = 200_000  # cities


@dataclass
class Passes:
    """What a checkpoint needs beside the tour."""

    done: int = 0  # passes of the GA
    idle: int = 0  # the latest of those that gained nothing
    seconds_per_tour: float = 0.0  # of a pass, for each tour in its cells' populations


class Regions:
    def __init__(self, job: Job) -> None:
        self.job, self.run, self.settings = job, job.run, job.settings
        self.passes, self.mend = Passes(), Mender(job.neighbours)

    def solve(self) -> bool:
        """Whether the whole instance should follow."""
        job, run = self.job, self.run
        if job.resumed:
            self.passes = Passes(**job.resumed.values["passes"])
        else:
            self._begin()
        while True:
            job.checkpoints.offer(run, State({"passes": asdict(self.passes)}, {}, {}))
            run.check()
            population = self._population()
            if self._turns_to_whole(population):
                return True
            if self._has_converged():
                return False
            began, before, passes = run.seconds, run.best.cost, self.passes
            self._pass(f"pass {passes.done + 1}", population)
            passes.seconds_per_tour = (run.seconds - began) / (population + _SET_UP)
            passes.done += 1
            passes.idle = passes.idle + 1 if run.best.cost == before else 0
            run.generation += 1
            run.record([run.best], run.length, run.length, 0.0, population)

    def _begin(self) -> None:
        """A descent on the whole leaves the best first tour, as long as its moves are cheap."""
        job, run, is_free = self.job, self.run, not self.settings.named
        if is_free and run.graph.size <= _WHOLE_DESCENT:
            with run.phase("descent"):
                began, searcher = run.seconds, job.searcher(quick_table(job.neighbours))
                seed = derive(self.settings.seed, "descent")
                first_tours([seed], Boruvka(), Lk(), job.outset(searcher), True, run.receive)
            fitting = run.time_left * searcher.workers.threads / max(run.seconds - began, 1e-9)
            may_kick = self.settings.regions == "auto" and self.settings.finish == "kicks"
            if may_kick and fitting < _DESCENTS_PER_PASS:
                polish(job, searcher)
            return
        with run.phase("outline"):
            run.check()
            run.receive([rough := outline(job)])
        if is_free and run.best.cost == rough.cost:
            self._pass("descents", 1)

    def _population(self) -> int:
        if self.settings.population != "auto":
            return self.settings.population
        wanted = _POPULATIONS[min(self.passes.done, len(_POPULATIONS) - 1)]
        fitting = _SAFETY * self.run.time_left / max(self.passes.seconds_per_tour, 1e-9) - _SET_UP
        if self.passes.done and fitting < 2 * wanted:  # no time for another one afterwards
            return max(int(fitting), _LEAST_POPULATION)
        return wanted

    def _turns_to_whole(self, population: int) -> bool:
        run, passes, limit = self.run, self.passes, self.settings.stop.time_limit
        if self.settings.regions is True or not passes.done:
            return False
        if limit is None:
            return run.graph.size <= _WHOLE_WITHOUT_LIMIT and passes.done > 1
        slowdown = 1 + run.graph.size / _WHOLE_SLOWDOWN
        has_time = run.time_left > _WHOLE_TOURS * slowdown * passes.seconds_per_tour
        next_end = run.seconds + (population + _SET_UP) * passes.seconds_per_tour
        return has_time and (next_end > _SHARE_BEFORE_WHOLE * limit or passes.idle > 0)

    def _has_converged(self) -> bool:
        stop, passes = self.settings.stop, self.passes
        if not stop.has_budget and passes.done >= len(_POPULATIONS):
            return True
        return stop.needed_agreement is not None and passes.idle >= stop.needed_agreement

    def _pass(self, title: str, population: int) -> None:
        job, run, graph = self.job, self.run, self.run.graph
        seed, tour = derive(self.settings.seed, "regions", title), run.best.tour
        reduced, located = _is_reduced(self.settings, self.passes.done), job.neighbours.located
        size = min(_FIRST_CELL * _CELL_GROWTH ** min(self.passes.done, 20), _LARGEST_CELL)
        count = max(min(max(math.ceil(located / size), 4), located // _SMALLEST_CELL), 1)
        links, lock, finished = links_of(tour), threading.Lock(), 0
        # What is shown on the way depends on the clock, so only a run with a limit does it.
        show_at = run.seconds if run.time_left < math.inf else math.inf

        def improve(number: int) -> None:
            nonlocal finished, show_at
            cell = Cell.of(tour, groups[number])
            edges = cell.fixed_edges(graph.costs.fixed)
            part = Part(graph.city[cell.nodes], edges, population, reduced, derive(seed, number))
            outcome = solve_part(graph.instance, self.settings, part, run.halted)
            with lock:
                cell.relink(links, outcome.order)
                run.ledger.add(outcome.tallies)
                finished += 1
                run.activity = f"{title}, region {finished} of {count}"
                if show_at <= (began := run.seconds) and finished < count and not run.halted():
                    run.offer(self.mend(links))
                    show_at = began + (run.seconds - began) / _SHOWING_SHARE

        with run.phase("regions", f"{title}, region 0 of {count}"):
            run.check()
            groups = split_space(graph.costs.points[:located], count, seed)
            try:
                job.neighbours.workers.map(improve, range(count), not has_plugins(self.settings))
            finally:
                run.receive([self.mend(links)])
            self._mend_skeleton(seed, max(population, _POPULATIONS[0]))

    def _mend_skeleton(self, seed: int, population: int) -> None:
        """One region that is spread over the whole, and so sees the links between clusters."""
        run, graph, tour = self.run, self.run.graph, self.run.best.tour
        run.check()
        cell = Cell.of(tour, skeleton(self.job.neighbours, tour, _SKELETON, seed))
        edges, links = cell.fixed_edges(graph.costs.fixed), links_of(tour)
        part = Part(graph.city[cell.nodes], edges, population, False, seed)
        outcome = solve_part(graph.instance, self.settings, part, run.halted)
        cell.relink(links, outcome.order)
        run.ledger.add(outcome.tallies)
        run.offer(self.mend(links))


def _is_reduced(settings: Settings, number: int) -> bool:
    return number % 2 == 1 if settings.potentials == "auto" else settings.potentials
