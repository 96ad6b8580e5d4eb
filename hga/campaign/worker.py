"""One run, wherever it happens. It needs nothing but its arguments."""

import os
import platform
import sys
import tempfile
import threading
import traceback
from contextlib import redirect_stdout, suppress
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .. import __version__
from ..api.solve import solve_with
from ..errors import InputError, user_traceback
from ..problem.instance import Instance
from ..running.settings import check_settings
from .plan import Task
from .store import Record

_HISTORY_POINTS = 500
_one_at_a_time = threading.Lock()  # runs in one process would share its GIL and random state


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="hga-")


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


def perform(task: Task, instance: Instance) -> Record:
    try:
        with _one_at_a_time, redirect_stdout(sys.stderr):
            raw = task.bundle.unpack(Path(_scratch().name)) | {"seed": task.seed}
            result = solve_with(
                instance, check_settings(raw, task.bundle.named), catch_signals=False
            )
    except InputError as error:
        return failure(
            task, (user_traceback(error.__cause__) if error.__cause__ else "") + str(error)
        )
    except Exception:
        return failure(task, traceback.format_exc().strip())
    log: list[Any] = list(result.logbook)
    outcome = {
        "status": "ok",
        "length": result.length,
        "seconds": result.seconds,
        "compile_seconds": result.compile_seconds,
        "stop_reason": result.stop_reason,
        "generations": result.generations,
        "evaluations": result.evaluations,
        "operators": result.operators,
        "metrics": result.metrics,
        "evaluation_trace": result.evaluation_trace,
        "lower_bound": result.lower_bound,
        "phases": result.phases,
        "trace": result.trace,
        "entropy": [(r["seconds"], r["entropy"]) for r in log[:: len(log) // _HISTORY_POINTS + 1]],
        "tour": result.tour.tolist(),
    }
    return _describe(task) | _environment() | outcome
