"""The statistics of an experiment. docs/experiments.md defines each one."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from ..problem.catalogue import gap
from .results import StoredRun, load_results
from .store import Record, Store

LEVEL = 0.05
_RESAMPLES = 2000
_EXACT_SPLITS = 1000  # with so few seeds, ties would spoil the normal approximation
_EQUAL = 1e-9  # float lengths this close, as a share, are one length


@dataclass
class RankTest:
    """A two-sided Mann-Whitney test of lengths against the baseline's."""

    p: float  # after Holm's correction
    effect: float  # Vargha and Delaney's A: the chance that a run is shorter than the baseline's
    smallest_p: float  # what complete separation would give, corrected likewise

    @property
    def verdict(self) -> str:
        if self.smallest_p > LEVEL:
            return "too few seeds"
        if self.p > LEVEL:
            return "no difference shown"
        return "better" if self.effect > 0.5 else "worse"


@dataclass
class Cell:
    """The finished runs of one algorithm on one instance."""

    instance: str
    algorithm: str
    runs: list[StoredRun]
    reference: float
    target: float
    test: RankTest | None = None
    lengths: NDArray[np.float64] = field(init=False)
    gaps: NDArray[np.float64] = field(init=False)
    seconds: NDArray[np.float64] = field(init=False)

    def __post_init__(self) -> None:
        self.lengths = np.array([run.length for run in self.runs], float)
        self.gaps = np.array([gap(length, self.reference) for length in self.lengths])
        self.seconds = np.array([run.seconds for run in self.runs], float)

    @property
    def best_run(self) -> StoredRun:
        return self.runs[int(self.lengths.argmin())]

    @property
    def deviation(self) -> float:
        usable = len(self.runs) > 1 and np.isfinite(self.lengths).all()
        return float(self.lengths.std(ddof=1)) if usable else math.nan

    @property
    def hits(self) -> int:
        return int((self.lengths <= _at_most(self.reference)).sum())

    def gap_interval(self) -> tuple[float, float]:
        """A 95% percentile bootstrap interval of the mean gap."""
        if len(self.gaps) < 2 or not np.isfinite(self.gaps).all():
            return math.nan, math.nan
        if np.ptp(self.gaps) == 0:
            return self.gaps[0], self.gaps[0]
        low, high = stats.bootstrap(
            (self.gaps,), np.mean, n_resamples=_RESAMPLES, batch=200, method="percentile", rng=0
        ).confidence_interval
        return float(low), float(high)

    def times_to_target(self) -> NDArray[np.float64]:
        return np.array([time_to(run.trace, self.target) for run in self.runs])

    def expected_time(self) -> float:
        return expected_time(self.times_to_target(), self.seconds)


def _at_most(length: float) -> float:
    return length + _EQUAL * abs(length) * (not isinstance(length, int))


def time_to(trace: Sequence[Sequence[float]], length: float) -> float:
    return next((seconds for seconds, best in trace if best <= _at_most(length)), math.inf)


def expected_time(reached: NDArray[np.float64], spent: NDArray[np.float64]) -> float:
    """All the time spent before reaching the target or stopping, for each run that reached it."""
    successes = np.isfinite(reached).sum()
    return float(np.minimum(reached, spent).sum() / successes) if successes else math.inf


def holm(p_values: Sequence[float]) -> NDArray[np.float64]:
    order, adjusted = np.argsort(p_values, kind="stable"), np.empty(len(p_values))
    scaled = np.asarray(p_values, float)[order] * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1.0)
    return adjusted


def compare(cells: Sequence[Cell], baseline: Cell) -> None:
    """Test each cell against the baseline, correcting for the number of cells."""
    results, floors = [], []
    for cell in cells:
        pooled = np.append(cell.lengths, baseline.lengths)
        ranks = stats.rankdata([float(f"{length:.14g}") for length in pooled])
        count, splits = len(cell.runs), math.comb(len(pooled), len(cell.runs))
        if np.ptp(ranks) == 0:
            results.append((1.0, 0.5))
        else:
            exact = min(count, len(baseline.runs)) > 1 and splits <= _EXACT_SPLITS
            method = stats.PermutationMethod(splits) if exact else "auto"
            u, p = stats.mannwhitneyu(ranks[:count], ranks[count:], method=method)
            results.append((float(p), 1 - float(u) / (count * len(baseline.runs))))
        floors.append(2 / splits)
    adjusted = holm([p for p, _ in results])
    for cell, (_, effect), p, floor in zip(cells, results, adjusted, holm(floors), strict=True):
        cell.test = RankTest(float(p), effect, min(float(floor), float(p)))


@dataclass
class Ranking:
    """Mean ranks by mean length, over the instances that every algorithm has run on."""

    ranks: dict[str, float]
    instances: int
    p: float | None  # Friedman's test, which needs three algorithms and two instances


@dataclass
class Analysis:
    manifest: Record
    runs: list[StoredRun]
    cells: dict[str, list[Cell]]  # by instance
    ranking: Ranking | None

    @property
    def all_cells(self) -> list[Cell]:
        return [cell for cells in self.cells.values() for cell in cells]

    @property
    def failed(self) -> list[StoredRun]:
        return [run for run in self.runs if run.status != "ok"]

    @property
    def missing(self) -> int:
        return len(self.manifest["runs"]) - len(self.runs)


def analyse(folder: Path) -> Analysis:
    manifest, runs = Store(folder).manifest(), load_results(folder)
    groups: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        if run.status == "ok":
            groups[run.instance][run.algorithm].append(run)
    cells = {}
    for entry in manifest["instances"]:
        name, reference = entry["name"], entry["reference"]
        if name not in groups:
            continue
        if reference is None:
            reference = min(run.length for group in groups[name].values() for run in group)
        target = reference + abs(reference) * manifest["target_gap"] / 100
        row = cells[name] = [Cell(name, a, g, reference, target) for a, g in groups[name].items()]
        for baseline in [cell for cell in row if cell.algorithm == manifest["baseline"]]:
            compare([cell for cell in row if cell is not baseline], baseline)
    return Analysis(manifest, runs, cells, _rank(manifest["algorithms"], cells))


def _rank(algorithms: list[str], cells: dict[str, list[Cell]]) -> Ranking | None:
    rows = [row for row in cells.values() if len(row) == len(algorithms)]
    if len(algorithms) < 2 or not rows:
        return None
    means = [[float(f"{cell.lengths.mean():.14g}") for cell in row] for row in rows]
    ranks, p = stats.rankdata(means, axis=1), None
    if len(algorithms) >= 3 and len(rows) >= 2:
        p = float(stats.friedmanchisquare(*ranks.T).pvalue) if np.ptp(ranks) else 1.0
    return Ranking(dict(zip(algorithms, ranks.mean(axis=0).tolist(), strict=True)), len(rows), p)
