"""Where runs happen: in local processes, or on a Dask cluster. Both yield each run as it ends."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import Connection
from typing import Any

from .. import __version__
from ..errors import InputError
from ..problem.instance import Instance
from .plan import Task
from .store import Record
from .worker import failure, perform

Outcomes = Generator[tuple[Task, Record], None, None]
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def _serve_until_cut(lifeline: Connection) -> None:
    """End this process when the command does, however that ends."""

    def wait_for_end() -> None:
        lifeline.poll(None)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait_for_end, daemon=True).start()


def run_locally(tasks: Sequence[Task], instances: Mapping[str, Instance], jobs: int) -> Outcomes:
    """Each job has a pool of its own, so a process that dies takes only its own run with it."""
    context = multiprocessing.get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)
    waiting = list(reversed(tasks))
    running: dict[Future[Record], tuple[Task, ProcessPoolExecutor]] = {}
    for name in _THREAD_LIMITS:
        os.environ.setdefault(name, "1")

    def start(pool: ProcessPoolExecutor | None = None) -> None:
        if not waiting:
            return pool.shutdown() if pool else None
        pool = pool or ProcessPoolExecutor(1, context, _serve_until_cut, (lifeline,))
        try:
            future = pool.submit(perform, waiting[-1], instances[waiting[-1].instance])
        except BrokenProcessPool:
            return start()
        running[future] = waiting.pop(), pool

    with lifeline, held_end:
        for _ in range(min(jobs, len(tasks))):
            start()
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                task, pool = running.pop(future)
                died = future.exception() is not None
                start(None if died else pool)
                yield task, failure(task, "its process died") if died else future.result()


def _perform_remotely(box: "_Box", instance: Instance, expected_version: str) -> Record:
    task = box.content
    if __version__ != expected_version:
        return failure(task, f"the worker has hga {__version__}, not {expected_version}")
    return perform(task, instance)


def run_on_cluster(
    tasks: Sequence[Task], instances: Mapping[str, Instance], address: str
) -> Outcomes:
    """Each instance is a task, so the scheduler can send it again after losing a worker."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask; install hga with its `dask` extra") from None
    try:
        client = Client(address, timeout=20)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        used = {task.instance for task in tasks}
        sent = {name: client.submit(_unbox, _Box(instances[name]), pure=False) for name in used}
        futures = {
            client.submit(
                _perform_remotely, _Box(task), sent[task.instance], __version__, pure=False
            ): task
            for task in tasks
        }
        for future in as_completed(futures):
            task = futures.pop(future)
            if future.status == "cancelled":
                raise InputError(
                    f"lost the Dask scheduler at {address}; repeat the command to go on"
                )
            try:
                record = future.result()
            except Exception as error:
                record = failure(task, f"{type(error).__name__}: {error}")
            future.release()
            yield task, record


class _Box:
    """Dask looks into dataclasses and rebuilds them; it leaves this alone."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _unbox(box: _Box) -> Any:
    return box.content
