"""Threads. Kernels cannot see a clock or Ctrl-C, so work comes in short tasks."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Result = TypeVar("_Result")
_called: set[str] = set()


class Halt(KeyboardInterrupt):
    """The run is over; whatever is under way is dropped. Only a repeated Ctrl-C lets one escape."""


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def parallel(function: _Function) -> _Function:
    """Mark a function as safe to call from several threads, and worth it."""
    vars(function)["parallel"] = True
    return function


class Workers:
    def __init__(self, threads: int = 1, halted: Callable[[], bool] = lambda: False) -> None:
        self.threads, self.halted = threads, halted
        self._pool = ThreadPoolExecutor(max(threads - 1, 1), "hga")

    def check(self) -> None:
        if self.halted():
            raise Halt

    def close(self) -> None:
        self._pool.shutdown()

    def map(self, function: Callable[[Any], _Result], items: Iterable[Any]) -> list[_Result]:
        """Like `map`. A `parallel` function runs on all threads, any other in order on this one."""
        results = list(items)
        tasks = iter(range(len(results)))
        halted = self.halted

        def work(indices: Iterable[int]) -> None:
            try:
                for i in indices:
                    if halted():
                        raise Halt
                    results[i] = function(results[i])
            except BaseException:
                list(tasks)  # leave nothing for the other threads
                raise

        helpers = min(self.threads, len(results)) - 1 if hasattr(function, "parallel") else 0
        if helpers > 0 and function.__module__ + function.__name__ not in _called:
            # A first call may compile, which Ctrl-C can break off on the main thread only.
            work([next(tasks)])
            _called.add(function.__module__ + function.__name__)
        futures = [self._pool.submit(work, tasks) for _ in range(helpers)]
        try:
            work(tasks)
        finally:
            errors = [future.exception() for future in futures if not future.cancel()]
        for error in filter(None, errors):
            raise error
        return results
