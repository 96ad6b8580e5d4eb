"""One search as the outside sees it: its clock, its best tour, and when it must stop."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from deap import tools
from numpy.typing import NDArray

from ..compiled.timing import is_compiling, running_time
from ..config.schema import Stop
from ..evolution.individual import Individual
from ..search.graph import Graph
from ..search.tour import ORDER
from ..search.workers import Halt

_TRACE_STEP = 1.01  # improvements closer in time than this ratio share one point of the trace


@dataclass(frozen=True)
class Generation:
    """What a callback sees."""

    number: int
    seconds: float
    best_length: float
    mean_length: float
    entropy: float
    population: int
    _run: "Run" = field(repr=False)

    @property
    def best_tour(self) -> NDArray[np.int64]:
        return self._run.graph.decode(self._run.best.tour[ORDER])


class Run:
    graph: Graph

    def __init__(self, stop: Stop) -> None:
        self.stop = stop
        self.reason: str | None = None
        self.signal: int | None = None
        self.hall = tools.HallOfFame(1, similar=lambda a, b: a.cost == b.cost)
        self.logbook = tools.Logbook()
        self.logbook.header = ["generation", "seconds", "population", "min", "mean", "entropy"]
        self.length: float = math.inf
        self.generation = 0
        self.trace: list[tuple[float, float]] = []
        self.phases: dict[str, dict[str, float]] = {}
        self.activity = "preparing"
        self.callback: Callable[[Generation], bool] | None = None
        self._last_point = 0.0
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
    def has_budget(self) -> bool:
        return self.stop.time_limit is not None or self.stop.generations is not None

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
        if self.halted():
            raise Halt

    def offer(self, individual: Individual) -> None:
        """Keep a tour if it is the best so far. It must not change afterwards."""
        if len(self.hall) and individual.cost >= self.best.cost:
            return
        kept = Individual(individual.tour, individual.cost)
        kept.fitness.values = (kept.cost,)
        self.hall.update([kept])
        self.note(self.graph.length(kept.cost, kept.tour[ORDER]))

    def note(self, length: float) -> None:
        """Record the length of a tour that is in hand."""
        if length >= self.length:
            return
        self.length, now, target = length, self.seconds, self.stop.target
        if self.trace and now < self._last_point * _TRACE_STEP:
            self.trace.pop()
        else:
            self._last_point = now
        self.trace.append((now, length))
        if target is not None and length <= target + isinstance(length, float) * 1e-9 * abs(target):
            self.reason = self.reason or "target"

    def record(self, population: int, best: float, mean: float, entropy: float) -> None:
        """Log the state after a generation, and show it to the callback."""
        now = self.seconds
        self.logbook.record(
            generation=self.generation,
            seconds=now,
            population=population,
            min=best,
            mean=mean,
            entropy=entropy,
        )
        report = Generation(self.generation, now, self.length, mean, entropy, population, self)
        if self.callback and self.callback(report):
            self.reason = self.reason or "callback"

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        self.activity, began = name, running_time()
        try:
            yield
        finally:
            before = self.phases.get(name, {}).get("seconds", 0.0)
            self.phases[name] = {"seconds": before + running_time() - began, "length": self.length}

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
