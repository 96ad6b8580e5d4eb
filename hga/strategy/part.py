"""The configured GA on a part of an instance: one population, on one thread."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..candidates.duals import with_potentials
from ..candidates.nearest import complete_table
from ..config.schema import Settings
from ..evolution.first_tours import first_tours
from ..evolution.individual import Individual, Population, measured
from ..evolution.ledger import Tally
from ..evolution.loop import Evolution
from ..evolution.operators import Generation
from ..evolution.toolbox import Toolbox
from ..plugins.context import Shared
from ..problem.instance import Instance
from ..running.assembly import build_operators, propose_lists
from ..running.settings import lk_options
from ..running.tasks import Site
from ..search.graph import Graph
from ..search.neighbours import Neighbours
from ..search.searcher import Searcher
from ..search.tour import ORDER, pack
from ..search.workers import Halt, Workers
from .feedback import with_feedback
from .schedule import DESCENTS_PER_TOUR

_NEAREST = 8  # for a single descent, which takes less time than a triangulation would
_STAGNATION = 25  # where the settings have none; a part must end


@dataclass(frozen=True)
class Part:
    """Some cities, in the order of a tour that keeps the edges and ends. Those name places."""

    cities: NDArray[Any]
    fixed_edges: NDArray[Any]
    population: int  # 1 is a descent from the given order
    reduced: bool
    seed: int
    open: bool = False
    start: int | None = None
    end: int | None = None

    def instance(self, whole: Instance) -> Instance:
        assert whole.coordinates is not None
        return Instance(
            name="",
            metric=whole.metric,
            coordinates=whole.coordinates[self.cities],
            fixed_edges=self.fixed_edges,
            open=self.open,
            start=self.start,
            end=self.end,
        )


class Outcome(NamedTuple):
    order: NDArray[np.int32]  # of the places; never longer than the given one
    tallies: dict[str, Tally]


def solve_part(site: Site, part: Part) -> Outcome:
    """A halt gives the best tour so far."""
    settings = site.settings
    graph, shared = Graph(part.instance(site.instance)), Shared(part.seed)
    toolbox = Toolbox(build_operators(settings, shared))
    best = given = measured(graph.costs, pack(graph.encode(np.arange(len(part.cities)))))

    def receive(tours: Population) -> None:
        nonlocal best
        best = min([best, *tours], key=lambda tour: tour.cost)

    with suppress(Halt):
        searcher = _searcher(settings, Neighbours(graph, Workers(1, site.halted)), part, shared)
        _evolve(settings, toolbox, searcher, part, given, receive)
    return Outcome(graph.decode(best.tour[ORDER]).astype(np.int32), toolbox.ledger.tallies)


def _searcher(settings: Settings, neighbours: Neighbours, part: Part, shared: Shared) -> Searcher:
    if part.population == 1:
        table = complete_table(neighbours, neighbours.nearest(_NEAREST))
        return Searcher(neighbours, lk_options(settings), table)
    neighbours = with_potentials(neighbours) if part.reduced else neighbours
    descents = DESCENTS_PER_TOUR[settings.refine] * part.population
    table = propose_lists(settings, neighbours, shared, descents, part.seed).table
    return Searcher(neighbours, lk_options(settings), table)


def _evolve(
    settings: Settings,
    toolbox: Toolbox,
    searcher: Searcher,
    part: Part,
    given: Individual,
    receive: Callable[[Population], None],
) -> None:
    operators, outset = toolbox.operators, Generation(searcher, part.seed)
    starts = [*range(part.seed, part.seed + part.population - 1), given.tour]
    tours = first_tours(starts, operators.initial, operators.local_search, outset, True, receive)
    if part.population == 1:
        return
    stagnation = settings.stop.stagnation or _STAGNATION
    evolution = Evolution(toolbox, searcher, part.seed, tours, stagnation)
    if settings.feedback:
        evolution.searcher = with_feedback(searcher, searcher.table, evolution.counts)
    evolution.watch_runner_up()
    number = 0
    while not evolution.has_converged():
        evolution.advance(number := number + 1, receive=receive)
