"""A result folder as Python objects."""

import os
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .store import Store


@dataclass(frozen=True, kw_only=True, eq=False)
class StoredRun:
    """One run of an experiment. A failed one has an `error` and no `length`."""

    instance: str
    algorithm: str
    seed: int
    status: str
    length: int | float | None = None
    seconds: float | None = None
    error: str | None = None
    stop_reason: str | None = field(default=None, repr=False)
    generations: int | None = field(default=None, repr=False)
    evaluations: int | None = field(default=None, repr=False)
    operators: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)
    metrics: dict[str, list[list[float]]] = field(default_factory=dict, repr=False)
    evaluation_trace: list[list[float]] = field(default_factory=list, repr=False)
    named: list[str] | None = field(default=None, repr=False)
    compile_seconds: float | None = field(default=None, repr=False)
    lower_bound: float | None = field(default=None, repr=False)
    tour: NDArray[np.int32] | None = field(default=None, repr=False)
    trace: list[list[float]] = field(default_factory=list, repr=False)
    entropy: list[list[float]] = field(default_factory=list, repr=False)
    phases: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)
    settings: dict[str, Any] = field(default_factory=dict, repr=False)
    files: dict[str, str] = field(default_factory=dict, repr=False)
    versions: dict[str, str] = field(default_factory=dict, repr=False)
    machine: dict[str, Any] = field(default_factory=dict, repr=False)
    finished: str | None = field(default=None, repr=False)


def load_results(folder: str | os.PathLike[str]) -> list[StoredRun]:
    """The runs of a folder's latest experiment that have ended, by instance, algorithm and seed."""
    store, runs = Store(Path(folder)), []
    manifest, known = store.manifest(), {field.name for field in fields(StoredRun)}
    for instance, algorithm, seed, key in manifest["runs"]:
        if record := store.load(key):
            record |= {"instance": instance, "algorithm": algorithm, "seed": seed}
            if "tour" in record:
                record["tour"] = np.array(record["tour"], np.int32)
            runs.append(StoredRun(**{name: record[name] for name in known & record.keys()}))
    instances = {entry["name"]: i for i, entry in enumerate(manifest["instances"])}
    algorithms = {name: i for i, name in enumerate(manifest["algorithms"])}
    return sorted(runs, key=lambda r: (instances[r.instance], algorithms[r.algorithm], r.seed))
