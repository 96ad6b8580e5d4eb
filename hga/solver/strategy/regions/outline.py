"""An initial tour of a large instance, along a tour of a thin sample of its cities.

No cell could remove a long edge, or choose in which order clusters are visited.
"""

import math

import numpy as np

from ....core.rng import derive
from ....evolution.individual import Individual, measured
from ....graph.costs import edge_costs
from ....graph.neighbours import Neighbours
from ....graph.tour import ORDER, pack
from ....problem.constraints import required_edges
from ...running.run import Run
from .part import Part, PartEffort, solve_part

_THINNING = 33  # cities for each one of the sample; a cluster should have a few in it
_LEAST_SAMPLE = 1000
_MOST_SAMPLE = 6000  # more give a finer outline, later
_MOST_OF_CLUSTERS = 30_000
_POPULATION = 8  # tours of the sample; more give a better order, and delay all else
CLUSTERED = 0.15
"""Uniform points have 0.035, circuits and countries 0.05 to 0.11, and separate clusters 0.18."""


def unevenness(neighbours: Neighbours) -> float:
    """Return the share that the longest 1% of its steps have in the curve through the nodes."""
    nodes = np.arange(neighbours.located)
    steps = edge_costs(neighbours.graph.costs, nodes[:-1], nodes[1:]).astype(float)
    count = len(steps) // 100 + 1
    return float(math.fsum(np.partition(steps, -count)[-count:]) / max(steps.sum(), 1))


def outline(run: Run, curve: Individual, is_clustered: bool) -> Individual:
    """Return a tour in which each city follows the nearest of the sample.

    Cities on required edges are always in the sample, and have no followers.
    """
    from scipy.spatial import KDTree

    graph = run.graph
    located = run.neighbours.located
    instance = graph.instance
    points = graph.costs.points[:located]
    tied = np.setdiff1d(graph.node[required_edges(instance)], [located])
    free = np.setdiff1d(np.arange(located), tied, assume_unique=True)
    most = _MOST_OF_CLUSTERS if is_clustered else _MOST_SAMPLE
    wanted = min(max(len(free) // _THINNING, _LEAST_SAMPLE), most)
    hosts = free[:: max(len(free) // wanted, 1)]
    ring = curve.tour[ORDER, :located]
    sample = ring[np.isin(ring, np.append(hosts, tied))]
    place = np.zeros(instance.size, np.int64)
    place[graph.city[sample]] = np.arange(len(sample))
    start = 0 if instance.open and instance.start is not None else None
    end = None if instance.end is None else len(sample) - 1
    seed = derive(run.settings.seed, "outline")
    edges = place[instance.fixed_edges]
    part = Part(
        cities=graph.city[sample],
        fixed_edges=edges,
        effort=PartEffort(population=_POPULATION),
        seed=seed,
        open=instance.open,
        start=start,
        end=end,
    )
    visits = sample[solve_part(run.site, part).order]
    run.budget.check()
    rank = np.full(graph.size, len(sample))  # a path's hub comes last
    rank[visits] = np.arange(len(sample))
    if len(free):
        tree = KDTree(points[hosts])
        _, nearest = tree.query(points[free], workers=run.neighbours.workers.threads)
        rank[free] = rank[hosts[nearest]]
    return measured(graph.costs, pack(np.argsort(rank, kind="stable").astype(np.int32)))
