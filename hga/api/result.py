"""What a solve gives back."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """The best tour found, and how the search went. docs/reference.md describes each field."""

    tour: NDArray[np.int64] = field(repr=False)
    length: int | float
    seconds: float
    stop_reason: str
    generations: int = 0
    evaluations: int = 0
    compile_seconds: float = 0.0
    lower_bound: int | float | None = None
    missing_roads: list[tuple[int, int]] = field(default_factory=list, repr=False)
    trace: list[tuple[float, float]] = field(default_factory=list, repr=False)
    evaluation_trace: list[tuple[int, float]] = field(default_factory=list, repr=False)
    operators: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)
    metrics: dict[str, list[tuple[int, float]]] = field(default_factory=dict, repr=False)
    phases: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)
    logbook: Any = field(default=None, repr=False)
