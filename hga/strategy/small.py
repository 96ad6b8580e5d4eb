"""Instances so small that a proof is quicker than two populations."""

import numpy as np

from ..evolution.individual import measured
from ..running.job import Job
from ..running.settings import may_end_early
from ..search.branching import branch_and_bound
from ..search.construct import boruvka_tour
from ..search.costs import edge_costs
from ..search.kicks import chain_kicks
from ..search.rng import derive
from ..search.tour import ORDER, pack

_CITIES, _ONE_WAY_CITIES = 60, 24
_NEIGHBOURS = 7
_KICK_WALK = 6
_TREES = 3000  # take about as long as the GA would


def is_small(job: Job) -> bool:
    """The user must not have asked for anything that only the GA has."""
    settings, graph = job.settings, job.run.graph
    lists = settings.candidates.name, settings.candidates.params
    return (
        graph.instance.size <= (_ONE_WAY_CITIES if graph.directed else _CITIES)
        and may_end_early(settings)
        and lists == ("frequency", {})
        and not (graph.grid.squeezed or graph.hides_cities)
    )


def try_proof(job: Job) -> None:
    """A few kicks give a tour, and branch and bound tries to show that it or another is optimal."""
    run, graph, seed = job.run, job.run.graph, derive(job.settings.seed, "small")
    run.check()
    with run.phase("branch and bound"):
        nodes = np.arange(graph.size)
        prices = edge_costs(graph.costs, nodes[:, None], nodes)
        near = np.argsort(prices, kind="stable")[:, : _NEIGHBOURS + 1]
        searcher = job.searcher(near.astype(np.int32))
        tour = boruvka_tour(searcher.fragments(), searcher.lists, seed)
        searcher.descend(tour, seed, first=True)
        chain_kicks(searcher.search(first=True), tour, seed, graph.size // 2, _KICK_WALK)
        run.receive([measured(graph.costs, tour)])
        run.check()
        order, is_optimal = branch_and_bound(graph, run.best.tour[ORDER], _TREES)
        run.offer(measured(graph.costs, pack(order)))
        run.trust(lambda _: is_optimal)
    run.check()
