"""What every algorithm of ours is handed."""

import math
from dataclasses import dataclass, field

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
from .settings import lk_options


@dataclass(frozen=True)
class Job:
    settings: Settings
    neighbours: Neighbours
    run: Run
    checkpoints: Checkpoints
    resumed: State | None
    start_tours: Population
    scratch: Scratch = field(default_factory=Scratch)

    def searcher(self, table: IntTable) -> Searcher:
        return Searcher(self.neighbours, lk_options(self.settings), table, self.scratch)

    def configured_searcher(self, affordable: float = math.inf) -> Searcher:
        """One on the lists that the settings name."""
        with self.run.phase("candidates"):
            return self.searcher(
                propose_lists(self.settings, self.neighbours, self.run.shared, affordable).table
            )

    def outset(self, searcher: Searcher) -> Generation:
        """What operators are told while there is no population."""
        return Generation(searcher, self.settings.seed, self.run.generation)
