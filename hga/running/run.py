"""One search as the outside sees it: its clock, its best tour, and when it must stop."""

import math
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from deap import tools
from numpy.typing import NDArray

from ..compiled.timing import is_compiling, running_time
from ..config.schema import Settings
from ..evolution.individual import Individual
from ..evolution.ledger import Ledger
from ..evolution.loop import UNLIMITED
from ..plugins.context import Member, Shared
from ..search.graph import Graph
from ..search.tour import ORDER
from ..search.workers import Halt
from .assembly import operator_names
from .settings import built_in_algorithm

_TRACE_STEP = 1.01  # improvements within one step of this ratio share the last one's point


@dataclass(frozen=True)
class ShownGeneration:
    """What a callback sees."""

    number: int
    seconds: float
    best_length: float
    mean_length: float
    entropy: float
    population: int
    evaluations: int
    _run: "Run" = field(repr=False)
    _members: Sequence[Individual] = field(repr=False)

    @property
    def best_tour(self) -> NDArray[np.int64]:
        return self._run.graph.decode(self._run.best.tour[ORDER])

    @cached_property
    def members(self) -> list[Member]:
        return [Member(self._run.graph, individual) for individual in self._members]

    @property
    def state(self) -> dict[Any, Any]:
        return self._run.shared.memory.state

    def log(self, name: str, value: float) -> None:
        self._run.shared.memory.log(self.number, name, value)


def _extend(trace: list[tuple[Any, float]], moment: float, length: float) -> None:
    def step(at: float) -> int:
        return math.floor(math.log(max(at, 1e-9), _TRACE_STEP))

    if trace and step(trace[-1][0]) == step(moment):
        trace.pop()
    trace.append((moment, length))


class Run:
    graph: Graph

    def __init__(self, settings: Settings) -> None:
        self.stop, self.shared = settings.stop, Shared(settings.seed)
        is_ga = built_in_algorithm(settings) == "hga"
        self.ledger = Ledger(sum(operator_names(settings).values(), ()) if is_ga else ())
        self.reason: str | None = None
        self.signal: int | None = None
        self.hall = tools.HallOfFame(1, similar=lambda a, b: a.cost == b.cost)
        self.logbook = tools.Logbook()
        self.logbook.header = [
            "generation",
            "seconds",
            "population",
            "min",
            "mean",
            "entropy",
            "restart",
        ]
        self.length: float = math.inf
        self._gained: float = 0
        self.restarts = 0  # populations before the present one
        self._cost: float = math.inf  # of the best tour, on the integer grid
        self._is_optimal: Callable[[int], bool] = lambda _: False
        self.generation = self.evaluations = 0
        self.trace: list[tuple[float, float]] = []
        self.evaluation_trace: list[tuple[int, float]] = []
        self.phases: dict[str, dict[str, float]] = {}
        self.activity = "preparing"
        self.callback: Callable[[ShownGeneration], bool] | None = None
        self.is_sealed = False
        self._open_phases: list[Callable[[], None]] = []
        self.start_clock()

    def start_clock(self, used: float = 0.0) -> None:
        self._started = running_time() - used
        limit = self.stop.time_limit
        self._deadline = math.inf if limit is None else self._started + limit

    @property
    def seconds(self) -> float:
        return running_time() - self._started

    @property
    def time_left(self) -> float:
        return self._deadline - running_time()

    @property
    def evaluations_left(self) -> int:
        limit = self.stop.evaluations
        return UNLIMITED if limit is None else max(limit - self.evaluations, 0)

    @property
    def best(self) -> Individual:
        return self.hall[0]

    def halted(self) -> bool:
        if self.reason is None and self._deadline < math.inf and running_time() >= self._deadline:
            self.reason = "time_limit"
        return self.reason is not None

    def check(self) -> None:
        """Halt if the run is over, or has had all its generations."""
        if self.stop.generations is not None and self.generation >= self.stop.generations:
            self.reason = self.reason or "generations"
        self.count(0)
        if self.halted():
            raise Halt

    def count(self, evaluations: int) -> None:
        self.evaluations += evaluations
        if self.stop.evaluations is not None and self.evaluations >= self.stop.evaluations:
            self.reason = self.reason or "evaluations"

    def receive(self, tours: Sequence[Individual]) -> None:
        """Take note of tours that have just been given their lengths, in that order."""
        self.receive_among(len(tours), enumerate(tours, 1))

    def receive_among(self, evaluations: int, bests: Iterable[tuple[int, Individual]]) -> None:
        """The same, given only the tours that may be the best so far, with their places from 1."""
        counted = 0
        for place, tour in bests:
            if tour.cost < self._cost:
                self.count(place - counted)
                self.offer(tour)
                counted = place
        self.count(evaluations - counted)

    def offer(self, individual: Individual) -> None:
        """Keep a tour if it is the best so far. It must not change afterwards."""
        if individual.cost >= self._cost or self.is_sealed:
            return
        self._cost = individual.cost
        kept = Individual(individual.tour, individual.cost)
        kept.fitness.values = (kept.cost,)
        self.hall.update([kept])
        self.note(self.graph.length(kept.cost, kept.tour[ORDER]))
        self.trust(self._is_optimal)

    def trust(self, is_optimal: Callable[[int], bool]) -> None:
        """End the run once this says so of the best tour's cost."""
        self._is_optimal = is_optimal
        if self.reason is None and len(self.hall) and is_optimal(self.best.cost):
            self.reason = "exact"

    def note(self, length: float) -> None:
        """Record the length of a tour that is in hand."""
        if length >= self.length:
            return
        self._gained += self.length - length if self.length < math.inf else 0
        self.length, target = length, self.stop.target
        _extend(self.trace, self.seconds, length)
        _extend(self.evaluation_trace, self.evaluations, length)
        if target is not None and length <= target + isinstance(length, float) * 1e-9 * abs(target):
            self.reason = self.reason if self.reason not in (None, "evaluations") else "target"

    def record(
        self,
        members: Sequence[Individual],
        best: float,
        mean: float,
        entropy: float,
        size: int = 0,
        islands: Sequence[float] = (),
    ) -> None:
        """Log a generation, and show it to the callback. `size` counts absent members too."""
        if self.is_sealed:
            raise Halt
        now, size = self.seconds, size or len(members)
        self.logbook.record(
            generation=self.generation,
            seconds=now,
            population=size,
            min=best,
            mean=mean,
            entropy=entropy,
            restart=self.restarts,
            **({"islands": list(islands)} if islands else {}),
        )
        figures = self.generation, now, self.length, mean, entropy, size, self.evaluations
        if self.callback and self.callback(ShownGeneration(*figures, self, members)):
            self.reason = self.reason or "callback"

    @contextmanager
    def phase(self, name: str, activity: str | None = None) -> Iterator[None]:
        """Its `gain` is what it took off the best length, from the first tour in hand on."""
        self.activity, began, gained = activity or name, running_time(), self._gained

        def close() -> None:
            before = self.phases.get(name, {})
            self.phases[name] = {
                "seconds": before.get("seconds", 0.0) + running_time() - began,
                "length": self.length,
                "gain": before.get("gain", 0) + self._gained - gained,
            }

        self._open_phases.append(close)
        try:
            yield
        finally:
            self._open_phases.remove(close)
            if not self.is_sealed:
                close()

    def seal(self) -> None:
        """Take nothing more from a search that is left behind on another thread."""
        self.is_sealed, self.reason = True, self.reason or "interrupted"
        for close in self._open_phases[::-1]:
            close()

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        """Ctrl-C and SIGTERM end the run at its next check; a second one ends it at once."""

        def handle(number: int, _: Any) -> None:
            at_once = self.signal is not None or is_compiling()
            self.reason, self.signal = "interrupted", number
            if at_once:
                raise Halt

        previous = {}
        if threading.current_thread() is threading.main_thread():
            previous = {n: signal.signal(n, handle) for n in (signal.SIGINT, signal.SIGTERM)}
        try:
            yield
        finally:
            for number, handler in previous.items():
                signal.signal(number, signal.SIG_DFL if handler is None else handler)
