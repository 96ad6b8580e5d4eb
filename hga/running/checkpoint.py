"""Checkpoints: a solver's state between two generations, from which it goes on exactly."""

import hashlib
import json
import threading
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..compiled import IntTable
from ..config.schema import COMPONENT_KINDS, Settings
from ..errors import InputError, blaming, log
from ..evolution.individual import Individual, Population, measured
from ..evolution.ledger import Tally
from ..formats.archives import Arrays, load_archive, save_archive
from ..formats.files import check_writable
from ..plugins.components import short_label
from ..problem.instance import Instance, fingerprint
from ..search.costs import NONE
from ..search.graph import Graph
from ..search.tour import ORDER, pack
from .run import Run

_VERSION = 2
_FREE_TO_CHANGE = {"threads", "stop", "checkpoint", "bound", "callback", "input", "route", "finish"}


@dataclass
class State:
    values: dict[str, Any]
    tours: dict[str, Population]
    tables: dict[str, IntTable]


def _search_settings(settings: Settings) -> dict[str, Any]:
    """What must be the same on resuming, by dotted key, so that a later release can add keys."""
    described = settings.model_dump(exclude={*_FREE_TO_CHANGE, *COMPONENT_KINDS, "start_tours"})
    described |= {
        f"lk.{key}": value for key, value in described.pop("lk").items() if key != "kicks"
    }
    for kind in sorted(set(COMPONENT_KINDS) - _FREE_TO_CHANGE):
        listed = [
            [short_label(component), {key: value for key, value in component if key != "name"}]
            for component in settings.listed(kind)
        ]
        described[kind] = listed[0] if len(listed) == 1 else listed or None
    described["algorithm"] = described["algorithm"][0]
    return json.loads(json.dumps(described, default=repr))


def _upgrade(header: dict[str, Any]) -> dict[str, Any]:
    """Version 1 had no counts, so they start at the resumption; its GA had these settings."""
    if header["version"] > 1:
        return header
    implied = {"local_search": ["lk", {}], "crossover_rate": 1.0, "adaptive_weights": False}
    header |= {"evaluations": 0, "evaluation_trace": [], "operators": {}, "restarts": 0}
    header["memory"] = {"metrics": {}, "state": [], "objects": {}}
    return header | {"settings": implied | header.get("settings", {})}


def _improving(trace: list[Any]) -> list[Any]:
    return [tuple(p) for i, p in enumerate(trace) if not i or p[1] < trace[i - 1][1]]


def _numbering(graph: Graph) -> str:
    return hashlib.sha256(graph.city.astype("<i8").tobytes()).hexdigest()[:20]


class Checkpoints:
    def __init__(self, settings: Settings, instance: Instance) -> None:
        self.path = Path(settings.checkpoint.path) if settings.checkpoint.path else None
        self._every, self._saved_at = settings.checkpoint.every, 0.0
        self._pending: tuple[dict[str, Any], State] | None = None
        self._saving = threading.Lock()
        self._stored: tuple[dict[str, Any], Arrays] | None = None
        if self.path:
            self._identity: dict[str, Any] = {
                "instance": fingerprint(instance),
                "settings": _search_settings(settings),
            }
            check_writable(self.path)
            if self.path.exists():
                with blaming(self.path):
                    self._stored = self._read(self.path)

    def _read(self, path: Path) -> tuple[dict[str, Any], Arrays]:
        header, arrays = load_archive(path, "checkpoint", _VERSION)
        header = _upgrade(header)
        if header.get("instance") != self._identity["instance"]:
            raise InputError("this checkpoint belongs to another instance")
        now = dict(self._identity["settings"])
        if header["version"] == 1 and now["candidates"][0] == "nearest":
            now["candidates"][1].pop("reduced", None)  # which auto has implied since
        for key, value in header.get("settings", {}).items():
            if now.get(key) != value:
                raise InputError(
                    f"this checkpoint was made with {key} = {value}, not {now.get(key)}"
                )
        return header, arrays

    def resume(self, run: Run) -> State | None:
        """Put the run back where it was, and return the solver's part; None on a first start."""
        if self._stored is None:
            return None
        (header, arrays), self._stored = self._stored, None
        with blaming(self.path):
            try:
                state = self._unpack(header, arrays, run.graph)
                run.start_clock(header["seconds"] + run.seconds)
                run.generation, run.phases = header["generation"], header["phases"]
                run.evaluations = header["evaluations"]
                run.offer(state.tours.pop("best")[0])
                run.trace = _improving(header["trace"] + run.trace)
                run.evaluation_trace = _improving(header["evaluation_trace"] + run.evaluation_trace)
                run.ledger.tallies |= {n: Tally(**own) for n, own in header["operators"].items()}
                run.shared.memory.restore(header["memory"])
                run.logbook.extend(header["logbook"])
                run.restarts = header["restarts"]
            except InputError:
                raise
            except (KeyError, IndexError, TypeError, ValueError) as error:
                raise InputError(f"this checkpoint is damaged ({error!r})") from None
        self._saved_at = run.seconds
        log.warning("going on from %s, at generation %d", self.path, run.generation)
        return state

    @staticmethod
    def _unpack(header: dict[str, Any], arrays: Arrays, graph: Graph) -> State:
        state, size = State(header["values"], {}, {}), graph.size
        sound = header["numbering"] == _numbering(graph)
        for key, array in arrays.items():
            group, name = key.split("/")
            sound &= array.dtype == np.int32 and array.ndim == 2
            if group == "tables":
                sound = sound and len(array) == size and ((array >= NONE) & (array < size)).all()
                state.tables[name] = array
            elif sound := sound and all(np.array_equal(np.sort(row), range(size)) for row in array):
                state.tours[name] = [measured(graph.costs, pack(row)) for row in array]
        if not sound:
            raise InputError("this checkpoint is damaged: its tours do not fit the instance")
        return state

    def offer(self, run: Run, state: State) -> None:
        """Take note of a state from which the search can go on, and save it if that is due."""
        if self.path is None or run.is_sealed:
            return
        header = {
            "values": json.loads(json.dumps(state.values)),
            "seconds": run.seconds,
            "generation": run.generation,
            "evaluations": run.evaluations,
            "restarts": run.restarts,
            "evaluation_trace": list(run.evaluation_trace),
            "operators": {name: asdict(tally) for name, tally in run.ledger.tallies.items()},
            "memory": run.shared.memory.snapshot(),
            "phases": dict(run.phases),
            "trace": list(run.trace),
            "logbook": list(run.logbook),
        }
        tours = {name: list(group) for name, group in state.tours.items()} | {"best": [run.best]}
        self._pending = header, State({}, tours, state.tables)
        if run.seconds - self._saved_at >= self._every:
            self.save(run)

    def save(self, run: Run) -> None:
        with self._saving:
            self._save(run)

    def _save(self, run: Run) -> None:
        if self.path is None or self._pending is None:
            return
        (header, state), self._pending = self._pending, None
        arrays = {f"tables/{name}": table for name, table in state.tables.items()}
        arrays |= {f"tours/{n}": _orders(group, run.graph) for n, group in state.tours.items()}
        header |= self._identity | {"numbering": _numbering(run.graph)}
        try:
            save_archive(self.path, "checkpoint", _VERSION, header, arrays)
        except InputError as error:  # a full disk must not cost the search itself
            log.warning("%s", error)
        self._saved_at = run.seconds


def _orders(tours: list[Individual], graph: Graph) -> IntTable:
    return np.array([tour.tour[ORDER] for tour in tours], np.int32).reshape(-1, graph.size)
