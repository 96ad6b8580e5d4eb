"""The built-in crossovers as operators. Each function makes one for a run."""

from collections.abc import Callable
from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..candidates.nearest import nearest_table
from ..compiled import Longs
from ..crossover import ordering
from ..crossover.dpx import dpx as cross_dpx
from ..crossover.eax import Eax, cross, cross_refining, new_eax
from ..crossover.esets import BLOCK2, RANDOM, SINGLE
from ..crossover.gpx import gpx as cross_gpx
from ..crossover.gpx import new_partition
from ..search.lists import Lists, make_lists, merge_tables
from ..search.tour import ORDER
from ..search.workers import parallel
from ..search.workshop import Workshop
from .individual import Crossover, Individual, Mating, Population, measured

_STAGES = {"auto": (SINGLE, BLOCK2), "single": (SINGLE,), "random": (RANDOM,), "block2": (BLOCK2,)}
_JOIN_NEIGHBOURS = 10


def eax(
    shop: Workshop,
    *,
    strategy: Literal["auto", "single", "random", "block2"] = "auto",
    trials: Annotated[int, Field(ge=1, le=10_000)] = 30,
    share: Annotated[float, Field(ge=0, le=1)] = 0.03,
) -> Crossover:
    """Edge assembly. auto is single until that stalls, and then block2.

    Under single, a child takes the best AB-cycle and this `share` of the others, best first.
    """
    stages, costs = _STAGES[strategy], shop.graph.costs
    nearest = nearest_table(shop, _JOIN_NEIGHBOURS)

    @lru_cache(maxsize=1)
    def join_lists(_: Lists) -> Lists:
        return make_lists(costs, merge_tables([shop.table, nearest]))

    def make_setter() -> Callable[[Lists, int, float], Eax]:
        work = new_eax(costs, join_lists(shop.lists), shop.search().tour, trials)

        @lru_cache(maxsize=1)
        def set_up(lists: Lists, stage: int, haste: float) -> Eax:
            work.joiner.near, work.strategy = join_lists(lists), stages[stage]
            work.share = share * (haste if stages[stage] == SINGLE else (haste - 1) / 3)
            return work

        return set_up

    @parallel
    def mate_by_eax(mating: Mating) -> Population:
        _, a, b, seed = mating
        work = shop.tool("eax", make_setter)(shop.lists, shop.stage, shop.haste)
        child = np.empty(a.tour.shape, np.int32)
        if shop.refine_trials:
            gain = cross_refining(work, shop.counts, a.tour, b.tour, child, seed, shop.search())
        else:
            gain = cross(work, shop.counts, a.tour, b.tour, child, seed)
        return [Individual(child, a.cost - gain, mating)] if gain > 0 else []

    vars(mate_by_eax)["stages"] = len(stages)
    return mate_by_eax


def gpx(shop: Workshop) -> Crossover:
    """Partition crossover: only the parents' edges, and never worse than the better parent."""

    @parallel
    def mate_by_gpx(mating: Mating) -> Population:
        work = shop.tool("gpx", lambda: new_partition(shop.graph.costs, shop.search().tour))
        child = np.empty_like(mating.a.tour)
        gain = cross_gpx(work, mating.a.tour, mating.b.tour, child)
        return [Individual(child, mating.a.cost - gain, mating)]

    return mate_by_gpx


def dpx(shop: Workshop) -> Crossover:
    """Distance-preserving crossover: the shared edges, joined by edges of neither parent."""

    @parallel
    def mate_by_dpx(mating: Mating) -> Population:
        child = np.empty_like(mating.a.tour)
        cross_dpx(shop.fragments(), shop.lists, mating.a.tour, mating.b.tour, child, mating.seed)
        return [measured(shop.graph.costs, child, mating)]

    return mate_by_dpx


def _on_cities(shop: Workshop, combine: Callable[[Longs, Longs, int], Longs]) -> Crossover:
    graph = shop.graph

    @parallel
    def mate_on_cities(mating: Mating) -> Population:
        a, b = graph.decode(mating.a.tour[ORDER]), graph.decode(mating.b.tour[ORDER])
        child = shop.adopt(graph.encode(combine(a, b, mating.seed)), mating.seed)
        return [measured(graph.costs, child, mating)]

    return mate_on_cities


def ox(shop: Workshop) -> Crossover:
    """Order crossover."""
    return _on_cities(shop, ordering.order_crossover)


def pmx(shop: Workshop) -> Crossover:
    """Partially mapped crossover."""
    return _on_cities(shop, ordering.partially_mapped_crossover)


def erx(shop: Workshop) -> Crossover:
    """Edge recombination."""
    return _on_cities(shop, ordering.edge_recombination)
