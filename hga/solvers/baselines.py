"""The LK baselines. They run on the same kernel, lists and start tours as the GA."""

from ..compiled import IntTable
from ..evolution.first_tours import first_tours
from ..evolution.individual import Individual
from ..evolution.operators import Builder
from ..plugins.components import build
from ..running.checkpoint import State
from ..running.job import Job
from ..search.kicks import chain_kicks
from ..search.lists import merge_tables
from ..search.rng import derive
from ..search.searcher import Searcher
from ..search.tour import ORDER

_DEFAULT_STARTS = 100
_KICKS_PER_SLICE = 32
_STAGE_2_NEIGHBOURS = 20


def _builder(job: Job) -> Builder:
    return build("initial", job.settings.initial, job.shared)


def _descend(job: Job, searcher: Searcher, phase: str, start: IntTable | None = None) -> Individual:
    """One descent: from `start`, else from the best of the user's tours, else from a new one."""
    if start is None and job.start_tours:
        start = min(job.start_tours, key=lambda tour: tour.cost).tour
    with job.run.phase(phase):
        first = derive(job.settings.seed, "start") if start is None else start
        return first_tours([first], _builder(job), job.outset(searcher), False, job.run.offer)[0]


def _end_generation(job: Job, latest: Individual) -> None:
    run = job.run
    run.generation += 1
    length = run.graph.length(latest.cost, latest.tour[ORDER])
    run.record(1, length, length, 0.0)


def lk(job: Job) -> None:
    _descend(job, job.configured_searcher(), "descent")


def two_stage_lk(job: Job) -> None:
    """The paper's method: LK with the lists alone, and again with near cities added."""
    searcher = job.configured_searcher()
    with job.run.phase("candidates"):
        near = job.neighbours.nearest(_STAGE_2_NEIGHBOURS)
        padded = searcher.with_table(merge_tables([searcher.table, near]))
    _descend(job, padded, "stage 2", _descend(job, searcher, "stage 1").tour)


def _resume_or_start(job: Job) -> Searcher:
    return job.searcher(job.resumed.tables["lists"]) if job.resumed else job.configured_searcher()


def multistart_lk(job: Job) -> None:
    """Independent descents; the user's tours are the first starts."""
    run, searcher = job.run, _resume_or_start(job)
    builder, seed = _builder(job), derive(job.settings.seed, "start")
    limit = run.stop.generations if run.has_budget else _DEFAULT_STARTS
    given = [tour.tour for tour in job.start_tours]
    # A target is looked at between batches, so with one they must not depend on the threads.
    batch = 8 if run.stop.target is not None else 2 * searcher.workers.threads
    while limit is None or run.generation < limit:
        numbers = range(run.generation, min(run.generation + batch, limit or 2**62))
        starts = [given[i] if i < len(given) else seed + i for i in numbers]
        with run.phase("descents"):
            for individual in first_tours(starts, builder, job.outset(searcher), False, run.offer):
                _end_generation(job, individual)
        job.checkpoints.offer(run, State({}, {}, {"lists": searcher.table}))
    run.check()


def chained_lk(job: Job) -> None:
    """Kick, repair, and keep what is no worse. A generation is as many kicks as cities."""
    run, cities, limit = job.run, job.run.graph.instance.size, job.settings.lk.kicks
    searcher = _resume_or_start(job)
    current = job.resumed.tours["current"][0] if job.resumed else _descend(job, searcher, "descent")
    done = job.resumed.values["kicks"] if job.resumed else 0
    limit = limit or (None if run.has_budget else cities)
    seed, walk = derive(job.settings.seed, "kicks"), job.settings.lk.kick_walk
    with run.phase("kicks"):
        while limit is None or done < limit:
            run.check()
            count = min(_KICKS_PER_SLICE, cities - done % cities, (limit or 2**62) - done)
            tour = current.tour.copy()
            gain = chain_kicks(searcher.search(), tour, seed + done, count, walk)
            current = Individual(tour, current.cost - gain)
            run.offer(current)
            done += count
            if done % cities == 0:
                _end_generation(job, current)
            state = State({"kicks": done}, {"current": [current]}, {"lists": searcher.table})
            job.checkpoints.offer(run, state)
