"""A first tour of a large instance, along a tour of a thin sample of its cities.

No cell could remove a long edge, or choose in which order clusters are visited.
"""

import numpy as np

from ..evolution.individual import Individual, measured
from ..problem.constraints import feasible_tour, required_edges
from ..running.job import Job
from ..search.rng import derive
from ..search.tour import pack
from .part import Part, solve_part

_THINNING = 33  # cities for each one of the sample; a cluster should have a few in it
_LEAST_SAMPLE, _MOST_SAMPLE = 1000, 30_000
_POPULATION = 8


def outline(job: Job) -> Individual:
    """Each city follows the nearest of the sample. Those on required edges stand alone."""
    from scipy.spatial import KDTree

    graph, located = job.run.graph, job.neighbours.located
    instance, points = graph.instance, graph.costs.points[:located]
    tied = np.setdiff1d(graph.node[required_edges(instance)], [located])
    free = np.setdiff1d(np.arange(located), tied, assume_unique=True)
    wanted = min(max(len(free) // _THINNING, _LEAST_SAMPLE), _MOST_SAMPLE)
    hosts = free[:: max(len(free) // wanted, 1)]
    ring = graph.encode(feasible_tour(instance, graph.city[:located]))[:located]
    sample = ring[np.isin(ring, np.append(hosts, tied))]
    place = np.zeros(instance.size, np.int64)
    place[graph.city[sample]] = np.arange(len(sample))
    start = 0 if instance.open and instance.start is not None else None
    end = None if instance.end is None else len(sample) - 1
    seed, edges = derive(job.settings.seed, "outline"), place[instance.fixed_edges]
    part = Part(graph.city[sample], edges, _POPULATION, False, seed, instance.open, start, end)
    visits = sample[solve_part(job.site, part).order]
    rank = np.full(graph.size, len(sample))  # a path's hub comes last
    rank[visits] = np.arange(len(sample))
    if len(free):
        tree = KDTree(points[hosts])
        _, nearest = tree.query(points[free], workers=job.neighbours.workers.threads)
        rank[free] = rank[hosts[nearest]]
    return measured(graph.costs, pack(np.argsort(rank, kind="stable").astype(np.int32)))
