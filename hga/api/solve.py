"""The one door in: an instance and settings to a result."""

import math
import os
import signal
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import scipy.spatial  # noqa: F401  (loaded now, or it would be charged to the search)
from numpy.typing import NDArray

from .. import limits
from ..candidates.alpha import lower_bound
from ..compiled.timing import running_time
from ..config.schema import Route, Settings
from ..errors import InputError, log
from ..evolution.individual import measured
from ..formats.sources import load
from ..formats.tours import read_tour
from ..plugins.calling import sparing_global_generators
from ..plugins.components import build
from ..plugins.context import Shared
from ..problem.arrays import check_permutation
from ..problem.constraints import broken_edges, feasible_tour, finish_ring
from ..problem.instance import Instance, find_city, legs
from ..running.checkpoint import Checkpoints
from ..running.job import Job
from ..running.run import Run
from ..running.settings import Config, keyword_layer, load_settings, thread_count
from ..search.exact import exact_tour
from ..search.graph import SMALLEST, Graph
from ..search.neighbours import Neighbours
from ..search.tour import ORDER, pack
from ..search.workers import Halt, Workers
from ..solvers import baselines
from ..strategy.restarts import hga
from ..strategy.schedule import check_memory
from ..validation import under
from .result import Result

Source = Instance | str | os.PathLike[str]

_SOLVERS: dict[str, Callable[[Job], None]] = {
    "hga": hga,
    "lk": baselines.lk,
    "multistart-lk": baselines.multistart_lk,
    "chained-lk": baselines.chained_lk,
    "two-stage-lk": baselines.two_stage_lk,
}


def solve(instance: Source, config: Config = None, **settings: Any) -> Result:
    """Find a short tour of an instance, or of whatever `hga.read` reads.

    `config` is a YAML file or a mapping. Keywords are settings too, and win over it; `time_limit`,
    `target` and `generations` may be given directly. Ctrl-C returns the best tour so far.
    """
    checked = load_settings(config, [keyword_layer(settings)])
    runs: list[Run] = []
    result = solve_with(prepare(instance, checked), checked, runs.append)
    if runs[0].signal == signal.SIGTERM:  # the checkpoint is saved; the program must still hear it
        signal.raise_signal(signal.SIGTERM)
    return result


def prepare(source: Source, settings: Settings) -> Instance:
    """The instance, with the route that the settings ask for."""
    instance = source if isinstance(source, Instance) else load(source, settings.input)
    return apply_route(instance, settings.route)


def apply_route(instance: Instance, route: Route) -> Instance:
    if route == Route():
        return instance
    with under("route"):
        start, end = (
            None if c is None else find_city(instance, c, 1) for c in (route.start, route.end)
        )
        edges = [[find_city(instance, city, 1) for city in edge] for edge in route.fixed_edges]
        return instance.with_route(open=route.open, start=start, end=end, fixed_edges=edges)


def solve_with(
    instance: Instance,
    settings: Settings,
    watch: Callable[[Run], None] = lambda _: None,
    catch_signals: bool = True,
) -> Result:
    """`watch` is handed the run as it starts, and may look at it from another thread."""
    given = [check_start_tour(instance, tour, i) for i, tour in enumerate(settings.start_tours)]
    check_sizes(instance, settings)
    checkpoints = Checkpoints(settings, instance)
    compiled_before = time.perf_counter() - running_time()
    run = Run(settings.stop)
    watch(run)
    with ExitStack() as stack:
        stack.enter_context(sparing_global_generators())
        if catch_signals:
            stack.enter_context(run.catching_signals())
        if instance.size < SMALLEST:
            tours, run.reason = [exact_tour(instance)], "exact"
        else:
            tours = _search(instance, settings, run, checkpoints, given)
        result = _conclude(instance, run, tours + given)
        if settings.bound and run.signal is None:
            result = _add_bound(instance, settings, run, result)
    compiling = time.perf_counter() - running_time() - compiled_before
    return replace(result, compile_seconds=max(round(compiling, 3), 0.0))


def check_sizes(instance: Instance, settings: Settings) -> None:
    if settings.population != "auto" and settings.algorithm == "hga":
        with under("population"):
            check_memory(settings.population, instance.size * (2 - instance.symmetric))
    if settings.bound:
        with under("bound"):
            limits.check(instance.size, limits.BOUND_CITIES, "cities")


def check_start_tour(instance: Instance, source: Any, place: int) -> NDArray[np.int64]:
    with under("start_tours", place):
        if isinstance(source, str):
            tour = read_tour(source, instance)
        else:
            tour = check_permutation(source, instance.size)
        tour = finish_ring(instance, np.append(tour, instance.size) if instance.open else tour)
        for u, v in broken_edges(instance, tour)[:1]:
            if instance.size in (u, v):
                raise InputError("this tour does not start and end where the route must")
            raise InputError(f"this tour lacks the fixed edge {u + 1}-{v + 1} (counted from 1)")
    return tour


def _search(
    instance: Instance,
    settings: Settings,
    run: Run,
    checkpoints: Checkpoints,
    given: list[NDArray[np.int64]],
) -> list[NDArray[np.int64]]:
    """The best tour found or, if there was no time to find any, one along the curve."""
    order = np.arange(instance.size)
    with closing(Workers(thread_count(settings), run.halted)) as workers, suppress(Halt):
        graph = run.graph = Graph(instance)
        order = np.argsort(graph.node[: instance.size], kind="stable")
        neighbours, shared = Neighbours(graph, workers), Shared()
        start_tours = [measured(graph.costs, pack(graph.encode(tour))) for tour in given]
        job = Job(
            settings, neighbours, shared, run, checkpoints, checkpoints.resume(run), start_tours
        )
        for tour in start_tours:
            run.offer(tour)
        if settings.callback:
            run.callback = partial(build("callback", settings.callback, shared), seed=settings.seed)
        try:
            _SOLVERS[settings.algorithm](job)
        finally:
            checkpoints.save(run)
    if len(run.hall):
        return [run.graph.decode(run.best.tour[ORDER])]
    return [feasible_tour(instance, order)]


def _conclude(instance: Instance, run: Run, tours: list[NDArray[np.int64]]) -> Result:
    lengths = [instance.length(tour) for tour in tours]
    length = min(lengths)
    tour = tours[lengths.index(length)]
    reached = run.trace.pop()[0] if run.trace else run.seconds
    places = np.flatnonzero(np.isinf(legs(instance, tour))) if length == math.inf else ()
    missing = [(int(tour[i]), int(tour[(i + 1) % len(tour)])) for i in places]
    if missing:
        log.warning(
            "the best tour found needs %d missing road(s), such as from city %d to city %d "
            "(counted from 1), so its length is infinite",
            *(len(missing), missing[0][0] + 1, missing[0][1] + 1),
        )
    return Result(
        tour=tour,
        length=length,
        seconds=run.seconds,
        stop_reason=run.reason or "converged",
        generations=run.generation,
        missing_roads=missing,
        trace=[*(point for point in run.trace if point[1] > length), (reached, length)],
        phases=run.phases,
        logbook=run.logbook,
    )


def _add_bound(instance: Instance, settings: Settings, run: Run, result: Result) -> Result:
    """The bound comes after the search, and outside its time limit."""
    if result.stop_reason == "exact":
        return replace(result, lower_bound=result.length)
    workers = Workers(thread_count(settings), lambda: run.signal is not None)
    with closing(workers), suppress(Halt), run.phase("bound"):
        neighbours = Neighbours(Graph(instance, merge=False), workers)
        return replace(result, lower_bound=lower_bound(neighbours))
    return result
