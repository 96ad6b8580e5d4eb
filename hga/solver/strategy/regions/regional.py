"""The GA on parts of a large tour, in passes whose cuts move and whose populations grow."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....core.rng import derive
from ....core.workers import Halt
from ....evolution.individual import Individual, measured
from ....evolution.initialisation import initial_tours
from ....evolution.operators.builders import Boruvka
from ....evolution.operators.local_searches import LinKernighan
from ....graph.tour import ORDER, pack
from ....search.fallback import fallback_tour
from ...running.checkpoint import State
from ...running.run import Run
from ..polish import polish
from .cells import SubtourRepair, skeleton, split_space
from .outline import CLUSTERED, outline, unevenness
from .part import PartEffort
from .passes import LEAST_POPULATION, MOST_POPULATION, MOST_WHOLE, Passes, cell_count
from .sweep import Sweep

_SKELETON = 2000  # edges
_SKELETON_TOURS = 30  # its largest population
_KICKS = (0.04, 0.08, 0.16)  # for each city, by sweep; from there on, populations gain faster
_KICKS_BELOW = 5e-5  # seconds for each city and thread; the first pass would get about halfway


@dataclass(frozen=True)
class Pass:
    """What the clock had a say in, and so a checkpoint must keep."""

    population: int
    cells: int
    began: float


class Regions:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.settings = run.settings
        self.passes = Passes()
        self.repair = SubtourRepair(run.neighbours)
        self.located = run.neighbours.located
        self.is_clustered = unevenness(run.neighbours) > CLUSTERED
        self.gave_way = False  # whether populations of whole tours should follow

    def solve(self) -> None:
        """Make passes until they have converged, or give way to whole tours."""
        run = self.run
        state = run.resumed
        if state is None:
            self._begin()
        else:
            self.passes = Passes(**state.values["passes"])
            if "pass" in state.values:
                self._pass(Pass(**state.values["pass"]), state)
        passes = self.passes
        while True:
            run.offer_checkpoint(State(values={"passes": asdict(passes)}))
            run.budget.check()
            self.gave_way = self.settings.regions == "auto" and self._gives_way()
            if self.gave_way or passes.have_converged(self.settings):
                return
            self._pass(self._plan())

    def _gives_way(self) -> bool:
        run = self.run
        helped = self._threads / self.run.neighbours.workers.threads
        return self.passes.give_way(
            run.graph.size, run.budget.seconds, run.budget.time_left, helped
        )

    @property
    def _threads(self) -> int:
        cluster = self.run.cluster
        return (cluster and cluster.threads) or self.run.neighbours.workers.threads

    def _cell_count(self, population: int) -> int:
        """Return the number of cells. Only under a time limit do the threads have a say."""
        threads = self._threads if self.run.budget.is_timed else 1
        return cell_count(self.located, population, threads)

    def _cells(self, count: int, seed: int) -> list[NDArray[Any]]:
        cells = split_space(self.run.graph.costs.points[: self.located], count, seed)
        self.run.budget.check()
        return cells

    def _sweep(
        self, title: str, groups: list[NDArray[Any]], start: Individual | None = None
    ) -> Sweep:
        return Sweep(self.run, self.repair, title, start or self.run.best.individual, groups)

    def _begin(self) -> None:
        """Make the first tour: an outline, which descends much further than the curve does."""
        run = self.run
        graph = run.graph
        with run.phase("outline"):
            curve = measured(graph.costs, pack(graph.encode(fallback_tour(graph.instance, graph))))
            run.best.offer(curve)
            run.budget.check()
        if self._prefers_kicks():
            self._kick()
        with run.phase("outline"):
            rough = outline(run, curve, self.is_clustered)
            run.budget.receive([rough])
        with run.phase("descents"):
            self._descend(rough if run.best.cost >= min(curve.cost, rough.cost) else None)

    def _prefers_kicks(self) -> bool:
        run = self.run
        settings = self.settings
        is_short = run.budget.time_left * self._threads < _KICKS_BELOW * run.graph.size
        may_kick = settings.regions == "auto" and self.run.policy.closing_kicks
        is_suited = run.graph.size <= MOST_WHOLE and not (self.is_clustered or self.run.cluster)
        return is_short and may_kick and is_suited

    def _kick(self) -> None:
        """Descend once, and then kick the whole tour until the run halts."""
        run = self.run
        with run.phase("descent"):
            searcher = run.searcher()
            seed = derive(self.settings.seed, "descent")
            generation = run.initialisation(searcher)
            initial_tours([seed], Boruvka(), LinKernighan(), generation, run.budget.receive)
        polish(run, searcher)

    def _descend(self, rough: Individual | None) -> None:
        """Descend in parts: an outline by stretches first, as cells could not mend its borders."""
        seed = derive(self.settings.seed, "descents")
        count = self._cell_count(LEAST_POPULATION)
        if rough is not None:
            self.run.budget.check()
            order = rough.tour[ORDER]
            stretches = np.array_split(order[order < self.located], count)
            self._sweep("first descents", stretches, rough).evolve(PartEffort(), seed)
        if self.is_clustered or not self.run.policy.own_search or self.settings.regions != "auto":
            self._sweep("second descents", self._cells(count, seed)).evolve(PartEffort(), seed)
        else:
            self._kick_cells(seed)

    def _kick_cells(self, seed: int) -> None:
        """Descend and kick in cells, from greedy tours under potentials, which end shorter."""
        count = self._cell_count(MOST_POPULATION)  # large cells, with few borders
        for number, kicks in enumerate(_KICKS, 1):
            sweep = self._sweep(f"kicks {number}", self._cells(count, seed + number))
            is_first = number == 1
            reduced = is_first and bool(self.settings.potentials)
            effort = PartEffort(reduced=reduced, kicks_per_city=kicks, greedy=is_first)
            sweep.evolve(effort, derive(seed, number))
        self.passes.skip_smallest()

    def _plan(self) -> Pass:
        budget = self.run.budget
        if self.settings.population == "auto":
            population = self.passes.population(budget.time_left)
            cells = self._cell_count(population)
        else:
            population = self.settings.population
            cells = self._cell_count(self.passes.planned)
        return Pass(population, cells, began=budget.seconds)

    def _pass(self, plan: Pass, state: State | None = None) -> None:
        """Make one pass. Potentials mislead on some clusters, so an idle pass switches them."""
        run = self.run
        passes = self.passes
        potentials = self.settings.potentials
        title = f"pass {passes.done + 1}"
        start = state.tours["start"][0] if state else run.best.individual
        seed = derive(self.settings.seed, "regions", title)
        reduced = passes.idle % 2 == 0 if potentials == "auto" else potentials

        def offer_checkpoint() -> None:
            values = {"passes": asdict(passes), "pass": asdict(plan), "left": sorted(sweep.left)}
            tables = {"links": sweep.links.copy()}
            run.offer_checkpoint(State(values=values, tours={"start": [start]}, tables=tables))

        with run.phase("regions", title):
            sweep = self._sweep(title, self._cells(plan.cells, seed), start)
            if state:
                sweep.restore(state.tables["links"], state.values["left"])
            if state and state.values.get("other cells"):  # so all begin again, from its tour
                run.best.offer(self.repair(sweep.links))
                start = run.best.individual
                sweep = self._sweep(title, self._cells(plan.cells, seed), start)
            effort = PartEffort(population=plan.population, reduced=reduced)
            sweep.evolve(effort, seed, save=offer_checkpoint)
        with run.phase("skeleton"):
            run.budget.check()
            spread = skeleton(run.neighbours, run.best.individual.tour, _SKELETON, seed)
            population = min(plan.population, _SKELETON_TOURS)
            self._sweep(f"{title}, long edges", [spread]).evolve(
                PartEffort(population=population), seed
            )
        if run.budget.halted():
            raise Halt
        has_gained = run.best.cost < start.cost
        passes.note(plan.population, run.budget.seconds - plan.began, has_gained)
        run.budget.count(1)
        run.budget.count_generation()
        length = run.best.length
        run.record(
            [run.best.individual], size=plan.population, best=length, mean=length, entropy=0.0
        )
