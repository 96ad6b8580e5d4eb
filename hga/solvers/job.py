"""What every solver is handed, and the steps that they have in common."""

from dataclasses import dataclass

from deap import base

from ..candidates.nearest import complete_table, nearest
from ..compiled import IntTable
from ..config.schema import Settings
from ..evolution.individual import Builder, Population, measured
from ..evolution.toolbox import build_toolbox
from ..plugins.components import build, resolve
from ..search.graph import Graph
from ..search.workers import Workers, parallel
from ..search.workshop import Workshop
from .checkpoint import Checkpoints, State
from .run import Run

_AUTO_DEPTH = {"hga": 12, "chained-lk": 25, "lk": 50}
_AUTO_BREADTH = {"lk": (20, 10, 2)}


@dataclass
class Job:
    settings: Settings
    shop: Workshop
    run: Run
    checkpoints: Checkpoints
    resumed: State | None
    start_tours: Population

    def use_candidates(self) -> None:
        with self.run.phase("candidates"):
            self.shop.use_table(candidate_table(self.shop, self.settings))

    def descents(self, tours: list[IntTable | int], builder: Builder, first: bool) -> Population:
        """LK from each tour, or from one built from each seed. A halt loses none of the work."""
        shop, costs = self.shop, self.shop.graph.costs
        begun: dict[int, IntTable] = {}
        if not hasattr(builder, "parallel"):
            tours = shop.workers.map(lambda t: builder(t) if isinstance(t, int) else t, tours)

        @parallel
        def build_and_descend(i: int) -> None:
            start = tours[i]
            tour = begun[i] = builder(start) if isinstance(start, int) else start.copy()
            shop.descend(tour, start if isinstance(start, int) else shop.seed % 2**62 + i, first)

        try:
            shop.workers.map(build_and_descend, range(len(tours)))
        finally:
            population = [measured(costs, begun[i]) for i in sorted(begun)]
            for individual in population:
                self.run.offer(individual)
        return population


def open_workshop(graph: Graph, settings: Settings, workers: Workers) -> Workshop:
    lk, breadth = settings.lk, _AUTO_BREADTH.get(settings.algorithm, (5, 3, 2))
    return Workshop(
        graph,
        workers,
        settings.seed,
        breadth=breadth if lk.breadth == "auto" else lk.breadth,
        first_breadth=lk.first_breadth,
        depth=_AUTO_DEPTH.get(settings.algorithm, 30) if lk.depth == "auto" else lk.depth,
        keep_order=lk.order == "list",
        refine_trials=settings.refine == "trials",
    )


def use_neighbours(shop: Workshop) -> None:
    """Lists that cost little, for what has to run before the real ones exist."""
    shop.use_table(complete_table(shop, nearest(shop, length=5, delaunay=True)))


def candidate_table(shop: Workshop, settings: Settings) -> IntTable:
    if not resolve("candidates", settings.candidates)[0].built_in:
        use_neighbours(shop)
    return complete_table(shop, build("candidates", settings.candidates, shop))


def configured_toolbox(shop: Workshop, settings: Settings) -> base.Toolbox:
    return build_toolbox(
        shop,
        pairing=build("pairing", settings.pairing, shop),
        crossover=build("crossover", settings.crossover, shop),
        mutation=build("mutation", settings.mutation, shop) if settings.mutation else None,
        mutation_rate=settings.mutation_rate,
        refining=settings.refine != "none",
        survival=build("survival", settings.survival, shop),
    )
