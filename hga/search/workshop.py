"""What the operators of one run share: the graph, the lists, the threads and their work space."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from ..compiled import Ints, IntTable
from .construct import Fragments, new_fragments, tour_from_edges
from .costs import NONE
from .counts import Differ, EdgeCounts
from .graph import Graph
from .lists import Lists, make_lists
from .lk import WAKE_ALL, WAKE_CHANGES, WAKE_NONE, Search, new_search, run_slice
from .tour import pack
from .workers import Workers

_Tool = TypeVar("_Tool")
_SLICE = 4096  # nodes that LK tries between two looks at the clock


@dataclass(eq=False)
class Workshop:
    graph: Graph
    workers: Workers
    seed: int
    breadth: Sequence[int]
    first_breadth: Sequence[int]
    depth: int
    keep_order: bool = False
    refine_trials: bool = False
    seeds_globals: bool = True  # whether plug-ins find the global generators seeded
    affordable: float = math.inf  # how many first descents the time limit allows
    table: IntTable = field(init=False)
    lists: Lists = field(init=False)
    counts: EdgeCounts = field(init=False)  # of the population; frozen during a generation
    generation: int = 0
    stage: int = 0  # rises when a population stalls, for crossovers that have more to offer
    haste: float = 1.0  # above 1 while convergence is behind the clock
    memo: dict[str, Any] = field(default_factory=dict)
    _local: threading.local = field(default_factory=threading.local)

    def use_table(self, table: IntTable) -> None:
        self.table = table
        self.lists = make_lists(self.graph.costs, table, self.keep_order)

    def tool(self, name: str, make: Callable[[], _Tool]) -> _Tool:
        """This thread's own instance of something. Results must not depend on its history."""
        tools = self._local.__dict__
        if name not in tools:
            tools[name] = make()
        return tools[name]

    def search(self, first: bool = False) -> Search:
        name, breadth = ("first", self.first_breadth) if first else ("search", self.breadth)
        search = self.tool(
            name, lambda: new_search(self.graph.costs, self.lists, breadth, self.depth)
        )
        if search.lists is not self.lists:
            search.lists = self.lists
        return search

    def fragments(self) -> Fragments:
        return self.tool("fragments", lambda: new_fragments(self.graph.costs))

    def changes(self, old: IntTable, new: IntTable) -> IntTable:
        return self.tool("differ", lambda: Differ(self.graph.size))(old, new)

    def descend(self, tour: IntTable, seed: int, first: bool = False) -> int:
        """LK from every node, in place; returns the cost gained. A halt leaves a valid tour."""
        return self._run(self.search(first), tour, WAKE_ALL, seed, tour, tour)

    def refine(self, tour: IntTable, a: IntTable, b: IntTable) -> int:
        """LK from the ends of the edges that neither `a` nor `b` has."""
        return self._run(self.search(), tour, WAKE_CHANGES, 0, a, b)

    def _run(
        self, search: Search, tour: IntTable, start: int, seed: int, a: IntTable, b: IntTable
    ) -> int:
        total, ended = run_slice(search, tour, start, seed, a, b, _SLICE)
        while not ended:
            self.workers.check()
            gain, ended = run_slice(search, tour, WAKE_NONE, seed, a, b, _SLICE)
            total += gain
        return total

    def adopt(self, order: Ints, seed: int) -> IntTable:
        """Pack an order of nodes, mending it if it lacks fixed edges."""
        tour, costs = pack(order), self.graph.costs
        if not costs.has_fixed:
            return tour
        nodes, sides = np.nonzero(costs.fixed != NONE)
        gaps = np.abs(tour[1, nodes] - tour[1, costs.fixed[nodes, sides]])
        if ((gaps == 1) | (gaps == costs.size - 1)).all():
            return tour
        edges = np.column_stack([order, np.roll(order, -1)])
        return tour_from_edges(self.fragments(), self.lists, edges, seed)
