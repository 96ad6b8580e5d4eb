"""The pre-execution (Yoshihara, Onishi, Kuroda, Yamamori and Aikawa).

Solve many small problems, each a city and its nearest ones, and count their tours' edges. A
city's list is the cities that it was joined to, most often first.
"""

import math
import threading
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ...core.compiled import IntTable
from ...core.rng import derive
from ...core.workers import BATCH, Scratch
from ...graph.costs import MATRIX, NONE, twin_of
from ...graph.counts import add_ring, counted_edges, new_counts
from ...graph.lists import make_lists, merge_tables, rank_edges
from ...graph.near_lists import near_table
from ...graph.neighbours import Neighbours
from ...graph.potentials import reduced_costs
from ..subproblems import new_subproblem, solve_subproblems
from .lookahead import lookahead_table
from .request import CandidateRequest, CandidateSet, Length

_TASK_NODES = 2000  # fewer let the clock be seen sooner, at more calls from Python
_SIZE = 400  # cities; smaller problems are quicker, and more of their edges are on the border
_COVERAGE = 6.0  # more gives steadier counts, but OX and EAX end no shorter for them
_LOOKAHEAD = 5  # cities; more miss fewer edges of a good tour, and make LK slower
_BUDGET_SHARE = 0.05  # of a time limit; the rest gains more in the search itself


def frequency(
    request: CandidateRequest,
    *,
    size: Annotated[int, Field(ge=5, le=100_000)] | None = None,
    coverage: Annotated[float, Field(gt=0, le=10_000)] | None = None,
    repeats: Annotated[int, Field(ge=1, le=10**8)] | None = None,
    length: Length = 5,
    padding: Annotated[int, Field(ge=0, le=1000)] = 4,
    delaunay: bool = True,
    neighbours: Length = 5,
    centres: Literal["spread", "random"] = "spread",
    lookahead: Literal["auto"] | Annotated[int, Field(ge=0, le=1000)] = "auto",
) -> CandidateSet:
    """The `length` edges most frequent in small tours, then `padding` nearest cities.

    `repeats` small tours of `size` cities each hold a city `coverage` times on average. Their LK
    tries `neighbours` nearest cities. `delaunay` adds such neighbours there and to the padding.
    Last come `lookahead` cities that had long edges; auto is 5 in a plane with both paddings.
    """
    around = request.neighbours
    graph = request.neighbours.graph
    cities = around.located // graph.nodes_per_city
    size = min(size or max(min(_SIZE, cities // 2), 8), cities)
    coverage = coverage or min(_COVERAGE, _BUDGET_SHARE * request.affordable)
    repeats = repeats or max(math.ceil(coverage * cities / size), 1)
    rng = np.random.default_rng(derive(request.seed, "centres"))

    def draw_centres(numbers: range) -> NDArray[np.int32]:
        places = rng.random(len(numbers))
        if centres == "spread":  # one in each stretch of the curve
            places = (np.arange(numbers.start, numbers.stop) + places) / repeats
        return np.minimum(places * cities, cities - 1).astype(np.int32)

    near = near_table(around, neighbours, delaunay)
    us, vs, counts = _count_edges(request, near, draw_centres, repeats, size)
    tables = [rank_edges(graph.size, us, vs, -counts, length)]
    if padding:
        tables.append(near[:, :padding] if padding <= neighbours else around.cheapest(padding))
    if delaunay:
        tables.append(around.delaunay)
    table = merge_tables(tables)
    if lookahead == "auto":
        is_padded = padding and delaunay and (around.delaunay != NONE).any()
        lookahead = _LOOKAHEAD if is_padded else 0
    if lookahead:
        table = merge_tables(
            [table, lookahead_table(graph.costs, table, (us, vs, counts), lookahead)]
        )
    return CandidateSet(table, np.column_stack([us, vs, counts]))


def _count_edges(
    request: CandidateRequest,
    near: IntTable,
    draw_centres: Callable[[range], NDArray[np.int32]],
    repeats: int,
    size: int,
) -> tuple[NDArray[Any], ...]:
    graph = request.neighbours.graph
    lk = request.lk
    scratch = Scratch()
    lists = make_lists(graph.costs, near, request.neighbours.potentials)
    nodes = size * graph.nodes_per_city
    counts = new_counts(graph.size)
    lock = threading.Lock()
    seed = derive(request.seed, "pre-execution")
    batch = max(_TASK_NODES // nodes, 1)

    def solve_batch(task: tuple[int, NDArray[np.int32]]) -> None:
        first, centres = task
        sub = scratch.get(new_subproblem, graph.costs, nodes, lists.node.shape[1], lk.first)
        groups = _groups(request.neighbours, centres, size)
        solve_subproblems(sub, lists, groups, seed + first)
        with lock:
            for ring in groups:
                add_ring(counts, ring)

    firsts = range(0, repeats, batch)
    tasks = ((first, draw_centres(range(first, min(first + batch, repeats)))) for first in firsts)
    while some_tasks := list(islice(tasks, BATCH)):
        request.neighbours.workers.map(solve_batch, some_tasks)
    us, vs, tally = counted_edges(counts)
    useful = graph.city[us] != graph.city[vs]
    return us[useful], vs[useful], tally[useful]


def _groups(neighbours: Neighbours, centres: NDArray[Any], size: int) -> IntTable:
    """Return the nodes of the `size` cities around each centre, ascending."""
    costs = neighbours.graph.costs
    if costs.kind <= MATRIX:
        return np.sort(neighbours.closest(centres, size), axis=1)
    centre_entries = 2 * centres[:, None]
    entries = np.arange(0, costs.size, 2)
    price = partial(reduced_costs, costs, neighbours.potentials)
    both_ways = price(twin_of(centre_entries), entries) + price(centre_entries, twin_of(entries))
    both_ways[np.arange(len(centres)), centres] = both_ways.min()
    cities = np.sort(np.argsort(both_ways, axis=1, kind="stable")[:, :size], axis=1)
    return (2 * cities[:, :, None] + (0, 1)).reshape(len(centres), -1).astype(np.int32)
