"""The loop of the genetic algorithm. `step.py` is one generation, and `evolve` repeats it.

An `Evolution` is a population with what is known about it. It has no clock, which is the budget's,
and no best tour.
"""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any, Protocol

from ..config.schema import Stop
from ..core.workers import Halt
from ..graph.counts import entropy
from ..graph.graph import Graph
from ..graph.tour import ORDER
from ..search.searcher import Searcher
from .budget import Budget
from .convergence import Convergence, Turnover
from .diversity import Diversity
from .generation import Generation
from .index import PopulationIndex, Replacements
from .individual import Individual, Population
from .member import read_only_member
from .operators.mix import updated_success
from .operators.survivals import unlike
from .statistics import PopulationStatistics
from .step import step
from .toolbox import Toolbox


class Evolving(Protocol):
    """One population, or several islands."""

    def has_converged(self) -> bool: ...
    def advance(self, budget: Budget, time_pressure: float) -> None: ...


def evolve(
    evolution: Evolving,
    budget: Budget,
    *,
    ends_early: Callable[[], bool] = lambda: False,
    time_pressure: Callable[[], float] = lambda: 1.0,
    record: Callable[[], None] = lambda: None,
) -> None:
    """Run generations until the population has converged. A spent budget raises `Halt`."""
    while not evolution.has_converged():
        budget.check()
        if ends_early():
            return
        evolution.advance(budget, time_pressure())
        budget.count_generation()
        record()


class Evolution:
    """One population. Several can exist at once, each with its own searcher and seed."""

    def __init__(
        self, toolbox: Toolbox, searcher: Searcher, seed: int, population: Population, stop: Stop
    ) -> None:
        self.toolbox = toolbox
        self.searcher = searcher
        self.seed = seed
        self.convergence = Convergence(stop)
        self.success: dict[str, float] = {}  # of each operator lately, if their weights adapt
        self.populate(population)

    def populate(self, population: Population) -> None:
        self.index = PopulationIndex(population)
        self.population = self.index.population
        self.diversity = Diversity(self.searcher, population, self.toolbox.operators.survival)

    def use(self, searcher: Searcher) -> None:
        """Go on with other candidate lists."""
        self.searcher = searcher

    def generation(self, number: int, time_pressure: float = 1.0) -> Generation:
        operators = self.toolbox.operators
        return Generation(
            searcher=self.searcher,
            seed=self.seed,
            number=number,
            index=self.index,
            counts=self.diversity.counts,
            stage=self.convergence.progress.stage,
            time_pressure=time_pressure,
            refine_trials=operators.refine == "trials",
            success=self.success if operators.adaptive_weights else None,
            matings=operators.matings,
        )

    def advance(self, budget: Budget, time_pressure: float = 1.0) -> None:
        """Run one generation. A halt within it leaves the population as it was."""
        toolbox = self.toolbox
        best = self.index.best
        evaluations = budget.evaluations
        generation = self.generation(budget.generations + 1, time_pressure)
        survivors = self._next_generation(generation, budget)
        newcomers = [tour for tour in survivors.values() if tour.is_child]
        toolbox.statistics.note_kept(newcomers)
        if toolbox.operators.adaptive_weights:
            self.success = updated_success(self.success, toolbox.statistics.latest, newcomers)
        new_edges = self._replace(survivors) if survivors else 0
        turnover = Turnover(
            matings=toolbox.statistics.matings,
            evaluations=budget.evaluations - evaluations,
            newcomers=len(newcomers),
            new_edges=new_edges,
            has_improved=self.index.best < best,
        )
        self.convergence.note(turnover, self.index, toolbox.operators.stages)

    def _next_generation(self, generation: Generation, budget: Budget) -> Replacements:
        """Run the step, and count the tours that it makes, even if a halt comes first."""
        toolbox = self.toolbox
        users_step = toolbox.operators.step
        toolbox.ledger.open(generation, budget)
        try:
            if users_step:
                toolbox.begin(generation)
                survivors = users_step(toolbox, generation)
            else:
                members = self.index.view(read_only_member, self.searcher.graph)
                toolbox.begin(generation, members)
                step(members, toolbox, context=None)
                survivors = toolbox.replacements  # which spares a pass over the population
        finally:
            is_whole = toolbox.ledger.close()
            toolbox.statistics.add_up(toolbox.matings or len(self.population))
        if not is_whole:
            raise Halt
        return survivors

    def _replace(self, survivors: Replacements) -> int:
        """Put tours in their places, and return how many edges that changes."""
        replaced = [self.population[place] for place in survivors]
        new_edges = self.diversity.replace(replaced, list(survivors.values()))
        self.index.replace(survivors)
        for tour in survivors.values():
            tour.forget_parents()
        return new_edges

    def entropy(self) -> float:
        return entropy(self.diversity.counts)

    def has_converged(self) -> bool:
        return self.convergence.is_reached(self.index)

    def admit(self, migrants: Population) -> None:
        """Let the migrants that are new here replace the longest tours, but never the shortest."""
        places = [place for _, place in self.index.ranking[:0:-1]]
        admitted = dict(zip(places, unlike(self.searcher, migrants, self.population), strict=False))
        for tour in admitted.values():
            self.convergence.note_migrant(is_best=tour.cost <= self.index.best)
        self._replace(admitted)

    def statistics(self) -> PopulationStatistics:
        graph = self.searcher.graph
        size = len(self.population)
        if graph.resolves(self.index.best) and graph.resolves(self.index.worst):
            best = graph.estimate(self.index.best)
            mean = graph.estimate(self.index.total / size)
        else:
            lengths = self.index.view(_length, graph)
            best = min(lengths)
            mean = sum(lengths) / size
        return PopulationStatistics(size, best, mean, self.entropy(), self.success)

    def snapshot(self) -> dict[str, Any]:
        """Return all that a checkpoint needs beside the tours."""
        return asdict(self.convergence.progress) | {"success": self.success}

    def restore(self, snapshot: dict[str, Any]) -> None:
        self.convergence.restore(
            {key: value for key, value in snapshot.items() if key != "success"}
        )
        self.success = snapshot.get("success", {})


def _length(graph: Graph, individual: Individual, _: int) -> float:
    return graph.length(individual.cost, individual.tour[ORDER])
