"""The LK baselines. They run on the same kernel, lists and start tours as the GA."""

from collections.abc import Callable
from functools import wraps

from ..evolution.builders import Boruvka
from ..evolution.first_tours import Start, first_tours
from ..evolution.individual import Individual, Population
from ..evolution.local_searches import Lk
from ..evolution.operators import Builder
from ..plugins.components import build
from ..running.checkpoint import State
from ..running.job import Job
from ..running.promptly import promptly
from ..search.kicks import chain_kicks
from ..search.lists import merge_tables
from ..search.rng import derive
from ..search.searcher import Searcher
from ..search.tour import ORDER

_DEFAULT_STARTS = 100
_KICKS_PER_SLICE = 32
_STAGE_2_NEIGHBOURS = 20


def _prompt(baseline: Callable[[Job], None]) -> Callable[[Job], None]:
    return wraps(baseline)(lambda job: promptly(job, lambda: baseline(job)))


def _builder(job: Job) -> Builder:
    return build("initial", job.settings.initial, job.run.shared)


def _descents(job: Job, searcher: Searcher, builder: Builder, starts: list[Start]) -> Population:
    return first_tours(starts, builder, Lk(), job.outset(searcher), False, job.run.receive)


def _descend(job: Job, searcher: Searcher, phase: str, start: Start | None = None) -> Individual:
    """One descent: from `start`, else from the best of the user's tours, else from a new one."""
    builder: Builder = Boruvka()  # unused with a tour to start from
    if start is None and job.start_tours:
        start = min(job.start_tours, key=lambda tour: tour.cost).tour
    elif start is None:
        builder, start = _builder(job), derive(job.settings.seed, "start")
    with job.run.phase(phase):
        return _descents(job, searcher, builder, [start])[0]


def _end_generation(job: Job, latest: Individual) -> None:
    run = job.run
    run.generation += 1
    run.activity = f"{run.activity.partition(',')[0]}, generation {run.generation + 1}"
    length = run.graph.length(latest.cost, latest.tour[ORDER])
    run.record([latest], length, length, 0.0)


@_prompt
def lk(job: Job) -> None:
    """One descent."""
    _descend(job, job.configured_searcher(), "descent")


@_prompt
def two_stage_lk(job: Job) -> None:
    """The paper's method: LK with the lists alone, and again with near cities added."""
    searcher = job.configured_searcher()
    with job.run.phase("candidates"):
        near = searcher.neighbours.cheapest(_STAGE_2_NEIGHBOURS)
        padded = searcher.with_table(merge_tables([searcher.table, near]))
    _descend(job, padded, "stage 2", _descend(job, searcher, "stage 1").tour)


def _resume_or_start(job: Job) -> Searcher:
    return job.resumed_searcher(job.resumed) if job.resumed else job.configured_searcher()


def _state(searcher: Searcher, values: dict[str, int], tours: dict[str, Population]) -> State:
    return State(values | {"reduced": searcher.is_reduced}, tours, {"lists": searcher.table})


@_prompt
def multistart_lk(job: Job) -> None:
    """Independent descents; the user's tours are the first starts."""
    run, searcher = job.run, _resume_or_start(job)
    builder, seed = _builder(job), derive(job.settings.seed, "start")
    limit = run.stop.generations if run.stop.has_budget else _DEFAULT_STARTS
    given = [tour.tour for tour in job.start_tours]
    # A target is looked at between batches, so with one they must not depend on the threads.
    batch = 8 if run.stop.target is not None else 2 * searcher.workers.threads
    while limit is None or run.generation < limit:
        run.check()
        end = run.generation + min(batch, run.evaluations_left)
        numbers = range(run.generation, min(end, limit or end))
        starts = [given[i] if i < len(given) else seed + i for i in numbers]
        with run.phase("descents"):
            for individual in _descents(job, searcher, builder, starts):
                _end_generation(job, individual)
        job.checkpoints.offer(run, _state(searcher, {}, {}))
    run.check()


@_prompt
def chained_lk(job: Job) -> None:
    """Kick, repair, and keep what is no worse. A generation is as many kicks as cities."""
    run, cities, limit = job.run, job.run.graph.instance.size, job.settings.lk.kicks
    searcher = _resume_or_start(job)
    current = job.resumed.tours["current"][0] if job.resumed else _descend(job, searcher, "descent")
    done = job.resumed.values["kicks"] if job.resumed else 0
    limit = limit or (None if run.stop.has_budget else cities)
    seed, walk = derive(job.settings.seed, "kicks"), job.settings.lk.kick_walk
    with run.phase("kicks"):
        while limit is None or done < limit:
            run.check()
            count = min(_KICKS_PER_SLICE, cities - done % cities, (limit or 2**62) - done)
            tour, count = current.tour.copy(), min(count, run.evaluations_left)
            gain = chain_kicks(searcher.search(), tour, seed + done, count, walk)
            current = Individual(tour, current.cost - gain)
            run.count(count)
            run.offer(current)
            done += count
            if done % cities == 0:
                _end_generation(job, current)
            job.checkpoints.offer(run, _state(searcher, {"kicks": done}, {"current": [current]}))
