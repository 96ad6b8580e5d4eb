"""Our operators for DEAP's own algorithms, on individuals that are plain lists of cities."""

import itertools
from typing import Any

from deap import base, tools

from ..config.schema import Settings
from ..errors import InputError
from ..evolution.individual import Individual, Mating, measured
from ..evolution.list_tour import ListTour
from ..evolution.operators import Generation
from ..evolution.toolbox import Toolbox
from ..plugins.context import Shared
from ..problem.arrays import check_permutation
from ..problem.instance import Instance
from ..running.assembly import build_operators, propose_lists
from ..running.settings import Config, keyword_layer, lk_options, load_settings
from ..search.graph import Graph
from ..search.neighbours import Neighbours
from ..search.rng import derive
from ..search.searcher import Searcher
from ..search.tour import ORDER
from ..search.workers import Workers
from .solve import Source, prepare

_FEWEST_CITIES = 4


def _clone(tour: Any) -> ListTour:
    copy = ListTour(tour)
    copy.fitness.wvalues = tour.fitness.wvalues
    return copy


class _Face:
    """The GA's own toolbox, taking and giving lists of cities."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self.instance, self.graph = instance, Graph(instance)
        neighbours, shared = Neighbours(self.graph, Workers()), Shared(seeds_globals=False)
        table = propose_lists(settings, neighbours, shared).table
        self.searcher = Searcher(neighbours, lk_options(settings), table)
        self.toolbox = Toolbox(build_operators(settings, shared))
        self.generation = Generation(
            self.searcher, settings.seed, refine_trials=settings.refine == "trials"
        )
        self.seeds = itertools.count(derive(settings.seed, "toolbox"))

    def _take(self, cities: Any) -> Individual:
        try:
            order = self.graph.encode(check_permutation(cities, self.instance.size))
        except InputError as error:
            raise InputError(f"an individual is not a tour: {error}") from None
        return measured(self.graph.costs, self.searcher.adopt(order, next(self.seeds)))

    def _give(self, tour: Any, target: Any) -> Any:
        target[:] = self.graph.decode(tour[ORDER]).tolist()
        return target

    def individual(self) -> ListTour:
        seed = next(self.seeds)
        tour = self.toolbox.operators.initial(seed, self.generation)
        self.searcher.descend(tour, seed, first=True)
        return self._give(tour, ListTour())

    def mate(self, first: Any, second: Any) -> tuple[Any, Any]:
        parents, toolbox = (self._take(first), self._take(second)), self.toolbox
        for (a, b), target in zip((parents, parents[::-1]), (first, second), strict=True):
            children = toolbox.mate(Mating(0, a, b, next(self.seeds)), self.generation)
            children = [toolbox.improve(child, self.generation) for child in children]
            self._give(min(children, key=lambda child: child.cost, default=a).tour, target)
        return first, second

    def mutate(self, cities: Any) -> tuple[Any]:
        mutation = self.toolbox.operators.mutation
        if mutation is None:
            return (cities,)
        parent = self._take(cities)
        child = Individual(parent.tour.copy(), parent.cost, Mating(0, parent, parent, 0))
        child = mutation(child, next(self.seeds), self.generation)
        return (self._give(self.toolbox.improve(child, self.generation).tour, cities),)

    def improve(self, cities: Any) -> tuple[Any]:
        tour = self._take(cities).tour
        self.searcher.descend(tour, next(self.seeds))
        if hasattr(cities, "fitness"):
            del cities.fitness.values
        return (self._give(tour, cities),)


def make_toolbox(instance: Source, config: Config = None, **settings: Any) -> base.Toolbox:
    """A toolbox for `deap.algorithms`, with the components that the settings name.

    `mate` and `mutate` include LK unless `refine` is none, and `improve` is a whole descent.
    """
    checked = load_settings(config, [keyword_layer(settings)])
    if "mutation" not in checked.model_fields_set:
        checked = load_settings(config, [keyword_layer(settings), {"mutation": "double-bridge"}])
    problem = prepare(instance, checked)
    if problem.size < _FEWEST_CITIES:
        raise InputError(f"a toolbox needs at least {_FEWEST_CITIES} cities; use hga.solve")
    operators, toolbox = _Face(problem, checked), base.Toolbox()
    toolbox.register("clone", _clone)
    toolbox.register("individual", operators.individual)
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    toolbox.register("mate", operators.mate)
    toolbox.register("mutate", operators.mutate)
    toolbox.register("improve", operators.improve)
    toolbox.register("evaluate", lambda cities: (problem.length(cities),))
    toolbox.register("select", tools.selTournament, tournsize=2)
    return toolbox
