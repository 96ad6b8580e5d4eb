"""Runs in processes on this machine."""

import queue
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from ..errors import log
from ..problem.instance import Instance
from ..search.workers import available_cores
from .plan import Task
from .process import RunProcess
from .store import Record

Outcomes = Generator[tuple[Task, Record], None, None]
"""Each run as it ends."""


def _job_count(tasks: Sequence[Task], asked: int | None) -> int:
    cores = available_cores()
    threads = [task.bundle.settings["threads"] for task in tasks]
    fitting = max(cores // max(cores if count == "auto" else count for count in threads), 1)
    if asked and asked > fitting:
        log.warning("%d cores have room for %d of these runs at a time", cores, fitting)
    return min(asked or fitting, fitting)


def run_locally(
    tasks: Sequence[Task], instances: Mapping[str, Instance], jobs: int | None
) -> Outcomes:
    processes = [RunProcess() for _ in range(_job_count(tasks, jobs))]
    idle: queue.SimpleQueue[RunProcess] = queue.SimpleQueue()
    for process in processes:
        idle.put(process)

    def perform(task: Task) -> tuple[Task, Record]:
        process = idle.get()
        try:
            return task, process.perform(task, instances[task.instance])
        finally:
            idle.put(process)

    pool = ThreadPoolExecutor(len(processes))
    try:
        for future in as_completed(pool.submit(perform, task) for task in tasks):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for process in processes:
            process.close()
