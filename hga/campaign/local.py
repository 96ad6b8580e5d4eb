"""Runs in processes on this machine."""

import queue
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TypeVar

from ..cluster.process import RunProcess
from ..cores import available_cores
from ..errors import InputError, log
from ..problem.instance import Instance
from .plan import Task
from .store import Record
from .worker import perform_in

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
Outcomes = Generator[tuple[Task, Record], None, None]
"""Each run as it ends."""


def job_count(threads: Iterable[int | str], asked: int | None) -> int:
    """How many runs with such `threads` settings go at a time."""
    if asked is not None and asked < 1:
        raise InputError(f"jobs must be at least 1, not {asked}")
    cores = available_cores()
    fitting = max(cores // max(count if isinstance(count, int) else cores for count in threads), 1)
    if asked and asked > fitting:
        log.warning("%d cores have room for %d of these runs at a time", cores, fitting)
    return min(asked or fitting, fitting)


def in_processes(
    work: Callable[[RunProcess, _Item], _Result], items: Iterable[_Item], count: int
) -> Generator[tuple[_Item, _Result], None, None]:
    """Each item with its result, as they end. Closing this ends the processes."""
    processes = [RunProcess() for _ in range(count)]
    idle: queue.SimpleQueue[RunProcess] = queue.SimpleQueue()
    for process in processes:
        idle.put(process)

    def with_process(item: _Item) -> tuple[_Item, _Result]:
        process = idle.get()
        try:
            return item, work(process, item)
        finally:
            idle.put(process)

    pool = ThreadPoolExecutor(count)
    try:
        for future in as_completed(pool.submit(with_process, item) for item in items):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for process in processes:
            process.close()


def run_locally(
    tasks: Sequence[Task], instances: Mapping[str, Instance], jobs: int | None
) -> Outcomes:
    count = job_count((task.bundle.settings["threads"] for task in tasks), jobs)
    return in_processes(
        lambda own, task: perform_in(own, task, instances[task.instance]), tasks, count
    )
