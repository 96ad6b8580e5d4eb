"""Runs on a Dask cluster.

Dask blames every task of a worker that dies. So a run has a process of its own beside its worker,
and a worker is given only the runs that it can start at once.
"""

import queue
import threading
import time
from collections import Counter, deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from .. import __version__
from ..errors import InputError, log
from ..problem.instance import Instance
from .local import Outcomes
from .plan import Task
from .process import RunProcess
from .store import Record
from .worker import failure

_CONNECT_SECONDS = 10
_SURVEY_SECONDS = 0.5
_QUIET_SECONDS = 3  # without a worker, before the user is told
_PATIENCE_SECONDS = 15  # with unusable workers only, before the command gives up
_MOST_LOSSES = 5  # of its worker, after which a run has failed
_ASK_VERSION = "__import__('hga').__version__"  # needs nothing of this release on the worker
_own = threading.local()


class _Box:
    """Dask looks into dataclasses and rebuilds them; it leaves this alone."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _unbox(box: _Box) -> Any:
    return box.content


def _perform(box: _Box, instance: Instance) -> Record:
    if not hasattr(_own, "process"):
        _own.process = RunProcess()
    return _own.process.perform(box.content, instance)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install hga with its `dask` extra") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


class _Fleet:
    """The workers that have our version, with their threads."""

    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address = client, address
        self.threads: dict[str, int] = {}
        self._faults: dict[str, str | None] = {}
        self._surveyed, self._last_usable, self._has_told = 0.0, time.monotonic(), False

    def lost_scheduler(self) -> InputError:
        return InputError(f"lost the Dask scheduler at {self.address}; repeat the command to go on")

    def survey(self) -> None:
        if time.monotonic() - self._surveyed < _SURVEY_SECONDS:
            return
        try:
            if self.client.status != "running":
                raise OSError
            present = self.client.nthreads()
        except (OSError, RuntimeError):
            raise self.lost_scheduler() from None
        for worker in present.keys() - self._faults.keys():
            with suppress(OSError, KeyError):  # it has left again
                self._examine(worker)
        self.threads = {w: n for w, n in present.items() if self._faults.get(w, "new") is None}
        self._surveyed = now = time.monotonic()
        faults = [fault for worker in present if (fault := self._faults.get(worker))]
        if self.threads:
            self._last_usable, self._has_told = now, False
        elif faults and now - self._last_usable > _PATIENCE_SECONDS:
            raise InputError(f"no worker at {self.address} can be used: {faults[0]}")
        elif not self._has_told and now - self._last_usable > _QUIET_SECONDS:
            self._has_told = True
            log.warning("no workers yet; waiting for one, as from `dask worker %s`", self.address)

    def _examine(self, worker: str) -> None:
        answers = self.client.run(eval, _ASK_VERSION, workers=[worker], on_error="return")
        answer, fault = answers[worker], None
        if isinstance(answer, OSError):
            raise answer
        if answer != __version__:
            has = f"hga {answer}" if isinstance(answer, str) else f"no working hga ({answer})"
            fault = f"{worker} has {has}, and this command has version {__version__}"
            log.warning("worker %s; it gets no runs", fault)
        self._faults[worker] = fault


def run_on_cluster(
    tasks: Sequence[Task], instances: Mapping[str, Instance], address: str
) -> Outcomes:
    waiting, losses = deque(tasks), Counter[str]()
    running: dict[Any, tuple[Task, str]] = {}
    sent: dict[tuple[str, str], Any] = {}
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def start(task: Task, worker: str) -> None:
        there = {"workers": [worker], "pure": False}
        if (worker, task.instance) not in sent:
            box = _Box(instances[task.instance])
            sent[worker, task.instance] = client.submit(_unbox, box, **there)
        future = client.submit(_perform, _Box(task), sent[worker, task.instance], **there)
        running[future] = task, worker
        future.add_done_callback(ended.put)

    with _connect(address) as client:
        fleet = _Fleet(client, address)
        while waiting or running:
            fleet.survey()
            busy = Counter(worker for _, worker in running.values())
            for worker, threads in fleet.threads.items():
                for _ in range(min(threads - busy[worker], len(waiting))):
                    start(waiting.popleft(), worker)
            over = [
                future for future, (_, worker) in running.items() if worker not in fleet.threads
            ]
            with suppress(queue.Empty):
                over.append(ended.get(timeout=_SURVEY_SECONDS))
            for future in filter(running.__contains__, over):
                task, worker = running.pop(future)
                try:
                    record = future.result(_CONNECT_SECONDS) if future.done() else None
                except Exception as error:
                    record, cause = None, f"{type(error).__name__}: {error}"
                else:
                    cause = "its worker was lost"
                if record is None:
                    sent.pop((worker, task.instance), None)
                    losses[task.key] += 1
                    if losses[task.key] < _MOST_LOSSES:
                        waiting.append(task)
                        continue
                yield task, record or failure(task, f"{cause}, in {_MOST_LOSSES} tries")
