"""The LK baselines. They run on the same kernel, lists and start tours as the GA."""

from ..candidates.nearest import nearest_table
from ..compiled import IntTable
from ..evolution.individual import Individual
from ..plugins.components import build
from ..search.kicks import chain_kicks
from ..search.lists import merge_tables
from ..search.rng import derive
from ..search.tour import ORDER
from .checkpoint import State
from .job import Job

_DEFAULT_STARTS = 100
_KICKS_PER_SLICE = 32
_STAGE_2_NEIGHBOURS = 20


def _descend(job: Job, phase: str, start: IntTable | None = None) -> Individual:
    """One descent: from `start`, else from the best of the user's tours, else from a new one."""
    builder = build("initial", job.settings.initial, job.shop)
    if start is None and job.start_tours:
        start = min(job.start_tours, key=lambda tour: tour.cost).tour
    with job.run.phase(phase):
        first = derive(job.shop.seed, "start") if start is None else start
        return job.descents([first], builder, first=False)[0]


def _end_generation(job: Job, latest: Individual) -> None:
    run = job.run
    run.generation = job.shop.generation = run.generation + 1
    length = job.shop.graph.length(latest.cost, latest.tour[ORDER])
    run.record(1, length, length, 0.0)


def lk(job: Job) -> None:
    job.use_candidates()
    _descend(job, "descent")


def two_stage_lk(job: Job) -> None:
    """The paper's method: LK with the lists alone, and again with near cities added."""
    shop = job.shop
    job.use_candidates()
    with job.run.phase("candidates"):
        padded = merge_tables([shop.table, nearest_table(shop, _STAGE_2_NEIGHBOURS)])
    first = _descend(job, "stage 1")
    with job.run.phase("candidates"):
        shop.use_table(padded)
    _descend(job, "stage 2", first.tour)


def _resume_or_start(job: Job) -> None:
    if job.resumed:
        job.shop.use_table(job.resumed.tables["lists"])
    else:
        job.use_candidates()


def multistart_lk(job: Job) -> None:
    """Independent descents; the user's tours are the first starts."""
    shop, run = job.shop, job.run
    _resume_or_start(job)
    builder, seed = build("initial", job.settings.initial, shop), derive(shop.seed, "start")
    limit = run.stop.generations if run.has_budget else _DEFAULT_STARTS
    given = [tour.tour for tour in job.start_tours]
    # A target is looked at between batches, so with one they must not depend on the threads.
    batch = 8 if run.stop.target is not None else 2 * shop.workers.threads
    while limit is None or run.generation < limit:
        numbers = range(run.generation, min(run.generation + batch, limit or 2**62))
        starts = [given[i] if i < len(given) else seed + i for i in numbers]
        with run.phase("descents"):
            for individual in job.descents(starts, builder, first=False):
                _end_generation(job, individual)
        job.checkpoints.offer(run, State({}, {}, {"lists": shop.table}))
    run.check()


def chained_lk(job: Job) -> None:
    """Kick, repair, and keep what is no worse. A generation is as many kicks as cities."""
    run, cities, limit = job.run, job.shop.graph.instance.size, job.settings.lk.kicks
    _resume_or_start(job)
    current = job.resumed.tours["current"][0] if job.resumed else _descend(job, "descent")
    done = job.resumed.values["kicks"] if job.resumed else 0
    limit = limit or (None if run.has_budget else cities)
    seed, walk = derive(job.shop.seed, "kicks"), job.settings.lk.kick_walk
    with run.phase("kicks"):
        while limit is None or done < limit:
            run.check()
            count = min(_KICKS_PER_SLICE, cities - done % cities, (limit or 2**62) - done)
            tour = current.tour.copy()
            gain = chain_kicks(job.shop.search(), tour, seed + done, count, walk)
            current = Individual(tour, current.cost - gain)
            run.offer(current)
            done += count
            if done % cities == 0:
                _end_generation(job, current)
            state = State({"kicks": done}, {"current": [current]}, {"lists": job.shop.table})
            job.checkpoints.offer(run, state)
