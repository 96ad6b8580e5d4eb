"""This checkout beside another, on every class and size of instance. It names what got worse.

A *race* is timed until it reaches a known length. A *giant* gets a time limit, and its gap is taken
after a third of that and at the end. *One population* of a fixed size is timed until it converges,
which leaves the schedule out. The two checkouts take turns, and turns at going first.
"""

import argparse
import math
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hga.experiment.analysis.outcomes import time_to
from hga.experiment.analysis.races import RESAMPLES
from hga.experiment.report.tables import as_markdown

from .checkout import Checkout

_WORSE = 1.1
_LEAST_GAP = 0.005  # percent


class Entry(NamedTuple):
    name: str
    length: int  # the best known
    seconds: float
    goal: float = 0.0  # percent above that length, for a race


RACES = {
    "small": [Entry("gr120", 6942, 2), Entry("qa194", 9352, 2), Entry("lin318", 42029, 2)],
    "planar": [
        Entry("pr1002", 259045, 8),
        Entry("nrw1379", 56638, 8, goal=0.01),
        Entry("pr2392", 378032, 8, goal=0.01),
        Entry("fnl4461", 182566, 15, goal=0.03),
    ],
    "slow": [
        Entry("u1060", 224094, 8, goal=0.01),
        Entry("rotation-43", 16288418, 8, goal=0.01),
        Entry("explosion-45", 11795885, 8, goal=0.01),
    ],
    "clustered": [
        Entry("fl1400", 20127, 8, goal=0.05),
        Entry("rl1323", 270199, 8, goal=0.01),
        Entry("C3k.0", 19198258, 15, goal=0.02),
    ],
    "lattice": [
        Entry("xit1083", 3558, 8),
        Entry("u2319", 234256, 8, goal=0.02),
        Entry("djb2036", 6197, 8, goal=0.05),
    ],
    "one-way": [Entry("ftv170", 2755, 4), Entry("rbg358", 1163, 4), Entry("dc188", 10225, 4, 0.02)],
    "tables": [Entry("si175", 21407, 4), Entry("M1k.0", 2037498, 8, goal=0.02)],
}
GIANTS = {
    "giant lattice": Entry("sra104815", 251342, 120),
    "giant circuit": Entry("pla85900", 142382641, 120),
    "giant clustered": Entry("C100k.0", 104617752, 120),
    "giant uniform": Entry("E100k.0", 225783795, 60),
    "million": Entry("E1M.0", 713176566, 120),
}
ONE_POPULATION = "one population"
_POPULATION_SIZE = 40
_LENGTHS_FOR_ONE_POPULATION = {
    "rotation-43": 16288418,
    "pr1002": 259045,
    "xit1083": 3558,
    "nrw1379": 56638,
    "u2152": 64253,
    "pr2392": 378032,
    "fl3795": 28772,
    "fnl4461": 182566,
    "rl5915": 565530,
}


class Verdict(NamedTuple):
    title: str
    ours: float  # the geometric mean of the instances' means
    theirs: float
    ratio: float  # of ours to theirs, so above 1 is worse
    low: float
    high: float

    @property
    def remark(self) -> str:
        if self.low > 1 and self.ratio > _WORSE:
            return "WORSE"
        if self.ratio > _WORSE:
            return "worse, but within the noise"
        return "better" if self.high < 1 else ""

    def row(self) -> list[str]:
        figures = [f"{self.ours:.3g}", f"{self.theirs:.3g}", f"{self.ratio:.2f}"]
        return [self.title, *figures, f"{self.low:.2f} to {self.high:.2f}", self.remark]


def judge(title: str, figures: NDArray[np.float64], floor: float = 0.0) -> Verdict:
    """Compare figures by instance, seed and checkout. The interval is from resampling the seeds.

    The `floor` is added to both sides of a ratio, so that two figures near 0 count as alike.
    It also keeps one instance at 0 from making the geometric mean 0.
    """
    instances, seeds, _ = figures.shape

    def ratio(means: NDArray[np.float64]) -> NDArray[np.float64]:
        logs = np.log(means + floor)
        return np.exp((logs[..., 0] - logs[..., 1]).mean(axis=-1))

    draws = np.random.default_rng(0).integers(seeds, size=(RESAMPLES, instances, seeds))
    resampled = figures[np.arange(instances)[:, None], draws].mean(axis=2)
    low, high = np.quantile(ratio(resampled), (0.025, 0.975)) if seeds > 1 else (0, math.inf)
    means = figures.mean(axis=1)
    ours, theirs = np.exp(np.log(means + floor).mean(axis=0)) - floor
    return Verdict(title, ours, theirs, float(ratio(means)), low, high)


class Guard:
    def __init__(self, other: Path, data: list[Path]) -> None:
        self._checkouts = [Checkout(Path(__file__).parents[1]), Checkout(other)]
        self._data = data

    def _results(self, name: str, seeds: int, **settings: Any) -> list[list[dict[str, Any]]]:
        """Return, by seed, our result and theirs."""
        found = (path for folder in self._data for path in folder.rglob(f"{name}.*tsp*"))
        path = str(next(found, name))
        for checkout in self._checkouts:  # so that no run pays for first calls
            checkout.solve(path, time_limit=0.2, threads=1)
        pairs = []
        for seed in range(1, seeds + 1):
            turn = 1 if seed % 2 else -1
            in_turn = self._checkouts[::turn]
            results = [checkout.solve(path, seed=seed, **settings) for checkout in in_turn]
            pairs.append(results[::turn])
        return pairs

    def _traces(self, entry: Entry, seeds: int, **settings: Any) -> list[list[Any]]:
        pairs = self._results(entry.name, seeds, time_limit=entry.seconds, **settings)
        return [[result["trace"] for result in pair] for pair in pairs]

    def one_population(self, seeds: int) -> Iterator[Verdict]:
        times = []
        gaps = []
        for name, best_known in _LENGTHS_FOR_ONE_POPULATION.items():
            pairs = self._results(
                name, seeds, population=_POPULATION_SIZE, restarts=False, threads=1
            )
            times.append([[result["seconds"] for result in pair] for pair in pairs])
            lengths = np.array([[result["length"] for result in pair] for pair in pairs])
            gaps.append(100 * (lengths / best_known - 1))
        yield judge(f"{ONE_POPULATION}: seconds", np.array(times))
        yield judge(f"{ONE_POPULATION}: gap", np.array(gaps), _LEAST_GAP)

    def race(self, title: str, entries: list[Entry], seeds: int) -> Verdict:
        """A run that misses its goal counts as twice its limit."""
        times = []
        for entry in entries:
            target = entry.length * (1 + entry.goal / 100)
            traces = self._traces(entry, seeds, target=target, threads=1)
            reached = [[time_to(trace, target) for trace in pair] for pair in traces]
            times.append(np.minimum(reached, 2 * entry.seconds))
        return judge(f"{title}: seconds", np.array(times))

    def giant(self, title: str, entry: Entry, seeds: int) -> Iterator[Verdict]:
        traces = self._traces(entry, seeds, threads=2)
        for when, seconds in (("early", entry.seconds / 3), ("final", math.inf)):
            lengths = [[_length_at(trace, seconds) for trace in pair] for pair in traces]
            gaps = 100 * (np.array([lengths]) / entry.length - 1)
            yield judge(f"{title}: {when} gap", gaps, _LEAST_GAP)


def _length_at(trace: list[list[float]], seconds: float) -> float:
    return min((length for moment, length in trace if moment <= seconds), default=math.inf)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.guard", description=__doc__)
    parser.add_argument("checkout", type=Path, help="another version of hga")
    parser.add_argument("data", type=Path, nargs="+", help="folders with the instances")
    classes = [*RACES, ONE_POPULATION, *GIANTS]
    parser.add_argument("--only", nargs="+", choices=classes, default=classes)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--giant-seeds", type=int, default=3)
    options = parser.parse_args()
    guard = Guard(options.checkout, options.data)
    verdicts: list[Verdict] = []
    for title in options.only:
        print(f"running {title}", file=sys.stderr)
        if title in RACES:
            verdicts.append(guard.race(title, RACES[title], options.seeds))
        elif title == ONE_POPULATION:
            verdicts += guard.one_population(options.seeds)
        else:
            verdicts += guard.giant(title, GIANTS[title], options.giant_seeds)
    headings = ["class", "ours", "theirs", "ratio", "95% interval", ""]
    print(as_markdown((headings, [verdict.row() for verdict in verdicts]), 1))
    if worse := [one.title for one in verdicts if one.remark == "WORSE"]:
        sys.exit(f"worse by over {_WORSE - 1:.0%}: {', '.join(worse)}")


if __name__ == "__main__":
    main()
