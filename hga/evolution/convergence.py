"""When a population moves on to its crossover's next stage, and when it has converged.

Work is counted in *rounds*. A generation is one if it has a mating for each tour, and else the
share that it has.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ..config.schema import Stop
from .budget import UNLIMITED
from .index import PopulationIndex

_STAGE_YIELD = 0.3  # a stage ends when a smaller share is replaced; lower waits for rare gains
_STAGE_CHANGE = 0.15  # or at this share of its most new edges; large tours always find some gain
_LAST_CHANGE = 0.02  # the same for the end of a later stage, in a population with a leader
_IDLE_ROUNDS = 3  # with no child kept; fewer would end a population by bad luck
_IDLE_MATINGS = 30  # those rounds must also have had so many matings
_BARREN_MATINGS = 10_000  # with no child at all; a budget of evaluations would never run out
_PATIENCE_SHARE = 0.1  # Nagata and Kobayashi's, of a stage's generations up to its first stagnation


class Turnover(NamedTuple):
    """What a generation did."""

    matings: int
    evaluations: int
    newcomers: int
    new_edges: int  # that they have brought to their places
    has_improved: bool


@dataclass
class Progress:
    """It is stored in checkpoints. All but `runner_up` start again with each stage."""

    stage: int = 0  # EAX tries single AB-cycles in the first, and blocks of them in the second
    runner_up: int | None = None  # the least that the second lowest cost has been, if it is watched
    stalled: float = 0  # generations since the best tour got better, or rounds under `auto`
    idle: float = 0  # rounds since any tour was replaced
    barren: float = 0  # rounds since any child was made
    age: int = 0  # generations
    patience: int | None = None  # the stagnation that ends the stage, once that is known
    matings: int = 0  # these three are of the present round
    newcomers: int = 0
    new_edges: int = 0
    most_new_edges: int = 0  # of any round
    change: float = 1.0  # the last round's new edges, as a share of those


class Convergence:
    def __init__(self, stop: Stop) -> None:
        self._stop = stop
        self.progress = Progress()

    def watch_runner_up(self) -> None:
        """Allow for a tour that starts far ahead: while the next best gains, nothing stagnates."""
        self.progress.runner_up = UNLIMITED

    def note(self, turnover: Turnover, index: PopulationIndex, stages: int) -> None:
        progress = self.progress
        tours = len(index.population)
        rounds = min(max(turnover.matings, 1) / tours, 1)
        step = rounds if self._stop.stagnation == "auto" else 1
        progress.stalled = 0 if turnover.has_improved else progress.stalled + step
        progress.idle = 0 if turnover.newcomers else progress.idle + rounds
        progress.barren = 0 if turnover.evaluations else progress.barren + rounds
        progress.age += 1
        follows_nagata = self._stop.convergence == "nagata-kobayashi"
        if follows_nagata and progress.patience is None and self._stagnates():
            progress.patience = int(_PATIENCE_SHARE * progress.age)
        has_next_stage = progress.stage + 1 < stages
        yields_little = self._yields_little(turnover, tours)
        if has_next_stage and (yields_little or self._stagnates()):
            progress = Progress(stage=progress.stage + 1, runner_up=progress.runner_up)
            self.progress = progress
        if progress.runner_up is not None and index.ranking[1][0] < progress.runner_up:
            progress.runner_up = index.ranking[1][0]
            progress.stalled = 0

    def note_migrant(self, is_best: bool) -> None:
        self.progress.idle = 0
        if is_best:
            self.progress.stalled = 0

    def _yields_little(self, turnover: Turnover, tours: int) -> bool:
        progress = self.progress
        progress.matings += turnover.matings
        progress.newcomers += turnover.newcomers
        progress.new_edges += turnover.new_edges
        if progress.matings < tours:
            return False
        progress.most_new_edges = max(progress.most_new_edges, progress.new_edges, 1)
        progress.change = progress.new_edges / progress.most_new_edges
        is_little = progress.newcomers < _STAGE_YIELD * tours or progress.change < _STAGE_CHANGE
        progress.matings = progress.newcomers = progress.new_edges = 0
        return self._stop.convergence == "idle" and is_little

    def _stagnates(self) -> bool:
        limit = self._stop.allowed_stagnation
        progress = self.progress
        return limit is not None and progress.stalled >= max(limit, progress.patience or 0)

    def is_reached(self, index: PopulationIndex) -> bool:
        progress = self.progress
        rule = self._stop.convergence
        tours = len(index.population)
        is_barren = progress.barren * tours >= _BARREN_MATINGS
        if self._stop.stagnation is None:
            return is_barren
        if is_barren and self._stop.evaluations:
            return True
        if (
            rule == "idle"
            and progress.idle >= _IDLE_ROUNDS
            and progress.idle * tours >= _IDLE_MATINGS
        ):
            return True
        has_leader = progress.runner_up is not None
        if rule == "idle" and has_leader and progress.stage > 0 and progress.change < _LAST_CHANGE:
            return True
        # Every population gets a generation, or a budget of generations might never run out.
        has_begun = progress.age > 0 or progress.stage > 0
        if rule == "nagata-kobayashi" and has_begun and index.best == index.worst:
            return True
        return self._stagnates()

    def restore(self, snapshot: dict[str, Any]) -> None:
        self.progress = Progress(**snapshot)
