"""What every algorithm of ours is handed."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from ..candidates.bounds import Proof
from ..candidates.duals import with_potentials
from ..compiled import IntTable
from ..config.schema import Settings
from ..evolution.individual import Population
from ..evolution.operators import Generation
from ..search.neighbours import Neighbours
from ..search.searcher import Searcher
from ..search.workers import Scratch
from .assembly import propose_lists
from .checkpoint import Checkpoints, State
from .run import Run
from .settings import lk_options, may_end_early
from .tasks import Cluster, Site

_ASCENT_SHARE, _ASSIGNMENT_SHARE = 0.1, 0.3  # of the time left


@dataclass(frozen=True)
class Job:
    settings: Settings
    neighbours: Neighbours
    run: Run
    checkpoints: Checkpoints
    resumed: State | None
    start_tours: Population
    cluster: Cluster | None = None
    scratch: Scratch = field(default_factory=Scratch)

    @cached_property
    def site(self) -> Site:
        return Site(self.run.graph.instance, self.settings, self.run.halted)

    @cached_property
    def reduced(self) -> Neighbours:
        """With the potentials that the settings want, and a share of the time limit allows."""
        run, neighbours = self.run, self.neighbours
        if not self.settings.potentials:
            return neighbours
        share = _ASSIGNMENT_SHARE if run.graph.directed else _ASCENT_SHARE
        until = run.seconds + share * run.time_left
        with run.phase("potentials"):
            neighbours = with_potentials(neighbours, lambda: run.seconds < until)
        if may_end_early(self.settings):
            run.trust(Proof(run.graph, neighbours.potentials).holds)
        return neighbours

    def searcher(self, table: IntTable, reduced: bool = False) -> Searcher:
        neighbours = self.reduced if reduced else self.neighbours
        return Searcher(neighbours, lk_options(self.settings), table, self.scratch)

    def configured_searcher(
        self, affordable: float = math.inf, reduced: bool = True, seed: int | None = None
    ) -> Searcher:
        """One on the lists that the settings name."""
        neighbours = self.reduced if reduced else self.neighbours
        with self.run.phase("candidates"):
            proposal = propose_lists(self.settings, neighbours, self.run.shared, affordable, seed)
            return self.searcher(proposal.table, reduced)

    def resumed_searcher(self, state: State) -> Searcher:
        """Potentials are not stored, but found again."""
        return self.searcher(state.tables["lists"], state.values.get("reduced", False))

    def outset(self, searcher: Searcher) -> Generation:
        """What operators are told while there is no population."""
        return Generation(searcher, self.settings.seed, self.run.generation)
