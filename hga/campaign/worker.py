"""One run, wherever it happens. It needs nothing but its arguments."""

import logging
import os
import platform
import sys
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from itertools import groupby
from pathlib import Path
from typing import Any

from .. import __version__
from ..api.solve import solve_with
from ..cluster.process import RunProcess
from ..compiled.cache import COMPILING
from ..errors import InputError, log, user_traceback
from ..problem.instance import Instance
from ..running.settings import check_settings
from .as_run import describe
from .plan import Task
from .store import Record

_HISTORY_POINTS = 500
_STORED = (
    *("length", "seconds", "compile_seconds", "stop_reason", "generations", "evaluations"),
    *("operators", "metrics", "lower_bound", "phases", "trace", "evaluation_trace"),
)


@cache
def _environment() -> Record:
    processor = platform.machine()
    with suppress(OSError, IndexError):
        processor = Path("/proc/cpuinfo").read_text().split("model name")[1].split("\n")[0][3:]
    versions = {"hga": __version__, "python": platform.python_version()}
    versions |= {name: version(name) for name in ("numpy", "numba", "scipy", "deap")}
    machine = {"system": platform.platform(), "processor": processor, "cores": os.cpu_count()}
    return {"versions": versions, "machine": machine}


def failure(task: Task, error: str) -> Record:
    return _describe(task) | {"status": "failed", "error": error}


def _describe(task: Task) -> Record:
    return {
        "instance": task.instance,
        "algorithm": task.algorithm,
        "seed": task.seed,
        "settings": task.bundle.settings | {"seed": task.seed},
        "named": task.bundle.named,
        "files": task.bundle.digests,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
    }


class Notes(logging.Handler):
    """What a run warns of is stored with it."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.texts: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.msg == COMPILING:
            print(f"note: {COMPILING}", file=sys.stderr)
        else:
            self.texts.append(record.getMessage())


def perform(task: Task, instance: Instance, scratch: Path) -> Record:
    """The task's files are written below `scratch`."""
    notes = Notes()
    log.addHandler(notes)
    try:
        raw = task.bundle.unpack(scratch) | {"seed": task.seed}
        settings = check_settings(raw, task.bundle.named)
        described = describe(settings, task.bundle.settings, instance)
        result = solve_with(instance, settings, catch_signals=False)
    except InputError as error:
        return failure(
            task, (user_traceback(error.__cause__) if error.__cause__ else "") + str(error)
        )
    except Exception:
        return failure(task, traceback.format_exc().strip())
    finally:
        log.removeHandler(notes)
    rows: list[Any] = list(result.logbook)
    firsts = [next(own) for _, own in groupby(rows, lambda row: row["restart"])]
    if described.get("population") == "auto":
        described["population"] = [row["population"] for row in firsts]
    outcome = {name: getattr(result, name) for name in _STORED} | {
        "status": "ok",
        "as_run": described,
        "notes": notes.texts,
        "entropy": [
            (r["seconds"], r["entropy"]) for r in rows[:: len(rows) // _HISTORY_POINTS + 1]
        ],
        "restarts": [row["seconds"] for row in firsts[1:]],
        "tour": result.tour.tolist(),
    }
    return _describe(task) | _environment() | outcome


def perform_in(process: RunProcess, task: Task, instance: Instance) -> Record:
    try:
        return process.call(perform, task, instance)
    except ChildProcessError as error:
        return failure(task, str(error))
