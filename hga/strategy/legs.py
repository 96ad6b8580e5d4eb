"""An island's tasks on a cluster: first tours, and a *leg* of generations between migrations."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..compiled import IntTable
from ..evolution.first_tours import first_tours
from ..evolution.individual import Population
from ..evolution.ledger import Ledger, Tally
from ..evolution.loop import Census, Evolution, Progress
from ..evolution.operators import Generation
from ..evolution.toolbox import Toolbox
from ..plugins.context import Shared
from ..plugins.memory import Metrics
from ..running.assembly import build_operators
from ..running.settings import lk_options
from ..running.tasks import Site
from ..search.potentials import Potentials
from ..search.searcher import Searcher
from ..search.workers import Halt
from .sheaves import Sheaf, Stretches


class Guide:
    """What a worker needs to make the run's searcher again."""

    def __init__(self, searcher: Searcher) -> None:
        own = searcher.neighbours.potentials
        self._potentials = (own.value, own.shift, own.mate) if searcher.is_reduced else None
        self._table = searcher.table
        self._searcher: Searcher | None = None

    def searcher(self, site: Site) -> Searcher:
        if self._searcher is None:
            neighbours = site.neighbours
            if self._potentials:
                value, shift, mate = self._potentials
                neighbours = neighbours.reduced(Potentials(value=value, shift=shift, mate=mate))
            self._searcher = Searcher(neighbours, lk_options(site.settings), self._table)
        return self._searcher


def build_tours(site: Site, seeds: list[int], guide: Guide) -> Sheaf | None:
    """With built-in operators. A halt gives those that were begun, if any."""
    operators, tours = build_operators(site.settings, Shared(site.settings.seed)), Population()
    with suppress(Halt):
        outset = Generation(guide.searcher(site), site.settings.seed)
        first_tours(seeds, operators.initial, operators.local_search, outset, True, tours.extend)
    return Sheaf.of(tours) if tours else None


class Leg(NamedTuple):
    tours: Sheaf
    seed: int
    progress: Progress
    numbers: range  # of its generations
    haste: float
    best_cost: int  # of the whole run
    memory: dict[str, Any]  # of the plug-ins, as a checkpoint has it
    stages: int  # as in `Shared`


@dataclass
class Step:
    """What one generation of an island gives to the run. A halt leaves it without a census."""

    evaluations: int = 0
    bests: list[tuple[int, Stretches]] = field(default_factory=list)  # with the evaluations so far
    tallies: dict[str, Tally] = field(default_factory=dict)
    metrics: Metrics = field(default_factory=dict)
    census: Census | None = None


class Journey(NamedTuple):
    """Tours are stretches of the leg's first one. There are fewer steps if the island converged."""

    steps: list[Step]
    tours: list[Stretches]
    progress: Progress
    changed_memory: bool


def evolve_leg(site: Site, leg: Leg, guide: Guide) -> Journey:
    shared, tours = Shared(site.settings.seed), leg.tours.tours()
    shared.memory.restore(leg.memory)
    shared.stages = leg.stages
    toolbox = Toolbox(build_operators(site.settings, shared))
    memory_before = shared.memory.fingerprint()
    model: IntTable = tours[0].tour
    steps, best_cost = list[Step](), leg.best_cost

    def receive(children: Population) -> None:
        nonlocal best_cost
        for child in children:
            steps[-1].evaluations += 1
            if child.cost < best_cost:
                best_cost = child.cost
                steps[-1].bests.append((steps[-1].evaluations, Stretches.of(child, model)))

    try:
        stagnation = site.settings.stop.stagnation
        island = Evolution(toolbox, guide.searcher(site), leg.seed, tours, stagnation, leg.progress)
        for number in leg.numbers:
            if island.has_converged():
                break
            toolbox.ledger, shared.memory.metrics = Ledger(toolbox.ledger.tallies), {}
            steps.append(Step(tallies=toolbox.ledger.tallies, metrics=shared.memory.metrics))
            island.advance(number, leg.haste, receive=receive)
            steps[-1].census = island.census()
    except Halt:
        return Journey(steps, [], leg.progress, False)
    is_same = shared.memory.fingerprint() == memory_before and shared.stages == leg.stages
    ends = [Stretches.of(tour, model) for tour in island.population]
    return Journey(steps, ends, island.progress, not is_same)
