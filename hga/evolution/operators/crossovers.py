"""The built-in crossovers as operators."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...core.compiled import IntTable, Longs
from ...graph.graph import Graph
from ...graph.lists import NO_LISTS, Lists, make_lists
from ...graph.neighbours import Neighbours
from ...search.searcher import Searcher
from ..crossover import ordering, successors
from ..crossover.dpx import dpx
from ..crossover.eax import cross, new_eax
from ..crossover.eax_brood import TrialBatch, apply_trial, further_trials, new_batch, start_trials
from ..crossover.eax_trials import cross_judging_all
from ..crossover.esets import BLOCK, BLOCK2, K_MULTIPLE, RANDOM, SINGLE
from ..crossover.gpx import gpx, new_partition
from ..generation import Generation
from ..individual import Individual, Mating, Population, measured
from .kinds import Crossover

Strategy = Literal["single", "k-multiple", "random", "block", "block2"]
_ESETS = {
    "single": SINGLE,
    "k-multiple": K_MULTIPLE,
    "random": RANDOM,
    "block": BLOCK,
    "block2": BLOCK2,
}
_CYCLES_PER_ESET = 3  # about how many single cycles a larger E-set is worth, under time pressure


@dataclass(frozen=True)
class Eax(Crossover):
    """Edge assembly. A list of strategies has one for each stage, and auto is [single, block2].

    By default a child takes the best AB-cycle and this `share` of the others, and trials are made
    only while one can win. With `judge: all`, as always for k-multiple and block, it is the best of
    so many `trials` drawn at random. `cycles` are closed as early as they can be, or at random.
    Subtours are joined along the lists and near cities, of which unlikely ones are passed over.
    With `neighbours`, every exchange with so many nearest cities is tried.
    """

    makes_trials = True
    strategy: Literal["auto"] | Strategy | Annotated[tuple[Strategy, ...], Field(min_length=1)] = (
        "auto"
    )
    trials: Annotated[int, Field(ge=1, le=10_000)] = 30
    share: Annotated[float, Field(ge=0, le=1)] = 0.03
    judge: Literal["promising", "all"] = "promising"
    cycles: Literal["short", "random"] = "short"
    neighbours: Annotated[int, Field(ge=1, le=1000)] | None = None
    k: Annotated[int, Field(ge=1, le=10**6)] = 5

    @cached_property
    def strategies(self) -> list[int]:
        names = ("single", "block2") if self.strategy == "auto" else self.strategy
        return [_ESETS[name] for name in ([names] if isinstance(names, str) else names)]

    @property
    def stages(self) -> int:
        return len(self.strategies)

    def __call__(self, mating: Mating, generation: Generation) -> Population:
        _, a, b, seed = mating
        searcher = generation.searcher
        space = self._space(generation)
        child = np.empty(a.tour.shape, np.int32)
        refiner = searcher.search() if generation.refine_trials else None
        gain = space.cross(
            space.work, generation.edge_counts(), a.tour, b.tour, child, seed, refiner
        )
        return [Individual(child, a.cost - gain, mating)] if gain > 0 else []

    def every_trial(self, mating: Mating, generation: Generation, brood: int | None) -> Population:
        if brood is not None and brood > self.trials:
            return replace(self, trials=brood).every_trial(mating, generation, brood)
        searcher = generation.searcher
        space = self._space(generation)
        batch = searcher.scratch.get(new_batch, searcher.graph.size, self.trials)
        batch.judges_all = space.cross is cross_judging_all
        batch.needs_promise = brood is None
        batch.left = brood or self.trials
        parents = mating.a.tour, mating.b.tour
        count = start_trials(space.work, generation.edge_counts(), batch, *parents, mating.seed)
        trials = _unpacked(batch, count, mating, searcher)
        while batch.left:
            trials += _unpacked(batch, further_trials(space.work, batch), mating, searcher)
        return trials

    def _space(self, generation: Generation) -> "_EaxSpace":
        searcher = generation.searcher
        space = searcher.scratch.get(_EaxSpace, searcher.graph)
        if space.setting != (self, searcher, generation.stage, generation.time_pressure):
            space.set_up(self, searcher, generation.stage, generation.time_pressure)
        return space


class _Trial(Individual):
    """A child that is its parent A and a few changes, until its tour is asked for."""

    def __init__(self, mating: Mating, gain: int, rows: IntTable, searcher: Searcher) -> None:
        self.mating = mating
        self.cost = mating.a.cost - gain
        self.first = mating.a.first
        self._recipe: Any = mating.a.tour, rows, searcher

    @cached_property
    def tour(self) -> IntTable:  # type: ignore[override]
        parent, rows, searcher = self._recipe
        child = parent.copy()
        apply_trial(searcher.search().tour, child, rows)
        self._recipe = None
        return child


def _unpacked(batch: TrialBatch, count: int, mating: Mating, searcher: Searcher) -> Population:
    ends = batch.ends[: count + 1].tolist()
    rows = batch.rows[: ends[-1]].copy()
    return [
        _Trial(mating, gain, rows[ends[i] : ends[i + 1]], searcher)
        for i, gain in enumerate(batch.gains[:count].tolist())
    ]


def _nearest(neighbours: Neighbours, count: int) -> Lists:
    return make_lists(neighbours.graph.costs, neighbours.cheapest(count))


class _EaxSpace:
    """A thread's work space for EAX. Setting its fields is slow, so that waits for a change."""

    def __init__(self, graph: Graph) -> None:
        self.costs = graph.costs
        self.setting: tuple[Eax, Searcher, int, float] | None = None

    def set_up(self, eax: Eax, searcher: Searcher, stage: int, time_pressure: float) -> None:
        stages = eax.strategies
        lists = (
            searcher.scratch.get(_nearest, searcher.neighbours, eax.neighbours)
            if eax.neighbours
            else searcher.joining_lists
        )
        tour = searcher.search().tour
        work = self.work = searcher.scratch.get(new_eax, self.costs, NO_LISTS, tour, eax.trials)
        work.joiner.near = lists
        work.joiner.is_hasty = eax.neighbours is None
        work.strategy = stages[min(stage, len(stages) - 1)]
        work.multiple = eax.k
        work.cycles.closes_early = eax.cycles == "short"
        judges_all = eax.judge == "all" or work.strategy in (K_MULTIPLE, BLOCK)
        self.cross = cross_judging_all if judges_all else cross
        if work.strategy == SINGLE:
            work.share = eax.share * time_pressure
        else:
            work.share = eax.share * ((time_pressure - 1) / _CYCLES_PER_ESET)
        self.setting = eax, searcher, stage, time_pressure


@dataclass(frozen=True)
class Gpx(Crossover):
    """Partition crossover: only the parents' edges, and never worse than the better parent.

    In a `brood`, each further child takes a random half of the parts in which B is cheaper.
    """

    def __call__(self, mating: Mating, generation: Generation) -> Population:
        return self._cross(mating, generation, takes_half=False)

    def again(self, mating: Mating, generation: Generation) -> Population:
        return self._cross(mating, generation, takes_half=True)

    def _cross(self, mating: Mating, generation: Generation, takes_half: bool) -> Population:
        search = generation.searcher.search()
        child = np.empty_like(mating.a.tour)
        work = generation.searcher.scratch.get(new_partition, search.costs, search.tour)
        gain = gpx(work, mating.a.tour, mating.b.tour, child, takes_half, mating.seed)
        return [Individual(child, mating.a.cost - gain, mating)]


@dataclass(frozen=True)
class Dpx(Crossover):
    """Distance-preserving crossover: the shared edges, joined by edges of neither parent."""

    def __call__(self, mating: Mating, generation: Generation) -> Population:
        searcher = generation.searcher
        child = np.empty_like(mating.a.tour)
        dpx(searcher.fragments(), searcher.lists, mating.a.tour, mating.b.tour, child, mating.seed)
        return [measured(searcher.graph.costs, child, mating)]


@dataclass(frozen=True)
class _CrossoverOnPlaces(Crossover):
    combine: ClassVar[Callable[[Longs, Longs, int], Longs]]

    def __call__(self, mating: Mating, generation: Generation) -> Population:
        searcher = generation.searcher
        graph = generation.searcher.graph
        a, b = mating.a.parent_cities(graph), mating.b.parent_cities(graph)
        cities = self._combine(a, b, mating.seed, graph)
        return [Individual.of_cities(searcher, cities, mating.seed, mating)]

    def _combine(self, a: Longs, b: Longs, seed: int, graph: Graph) -> Longs:
        return type(self).combine(a, b, seed)


class Erx(_CrossoverOnPlaces):
    """Edge recombination: from a random city, on to the neighbour with the fewest choices left."""

    combine = successors.edge_recombination


class Ox(_CrossoverOnPlaces):
    """Order crossover: a slice of A in place, then the other cities in B's order."""

    combine = ordering.order_crossover


class Pmx(_CrossoverOnPlaces):
    """Partially mapped crossover: a slice of A in place, and the rest of B where it fits."""

    combine = ordering.partially_mapped_crossover


class Cx(_CrossoverOnPlaces):
    """Cycle crossover: A's cities on the cycle through a random place, and B's elsewhere."""

    combine = ordering.cycle_crossover


class Ox2(_CrossoverOnPlaces):
    """Order-based crossover: A, with a random half of the cities put in B's order."""

    combine = ordering.order_based_crossover


class Pos(_CrossoverOnPlaces):
    """Position-based crossover: B's cities at half of the places, the rest in A's order."""

    combine = ordering.position_based_crossover


class Ap(_CrossoverOnPlaces):
    """Alternating positions: the next city of A and of B in turn, leaving out repeats."""

    combine = ordering.alternating_crossover


class Mpx(_CrossoverOnPlaces):
    """Maximal preservative crossover: a stretch of A first, then the other cities in B's order."""

    combine = ordering.maximal_preservative_crossover


class Scx(_CrossoverOnPlaces):
    """Sequential constructive crossover: on to the cheaper of the parents' next free cities."""

    def _combine(self, a: Longs, b: Longs, seed: int, graph: Graph) -> Longs:
        return successors.sequential_crossover(a, b, graph)
