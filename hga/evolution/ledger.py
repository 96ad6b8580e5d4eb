"""What each crossover and mutation has done."""

import operator
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass

from .individual import Individual


@dataclass
class Tally:
    calls: int = 0
    children: int = 0
    kept: int = 0  # children that entered the population
    seconds: float = 0.0  # summed over the threads


class Ledger:
    def __init__(self, names: Iterable[str] = ()) -> None:
        self.tallies = {name: Tally() for name in names}
        self.calls: dict[str, list[tuple[int, float]]] = {name: [] for name in self.tallies}
        """The children and seconds of each call since `settle`. Any thread may append."""

    def settle(self) -> dict[str, int]:
        """Add up the latest calls; return their number for each operator that had any."""
        counts = {name: len(calls) for name, calls in self.calls.items() if calls}
        for name in counts:
            tally, (children, seconds) = self.tallies[name], zip(*self.calls[name], strict=True)
            tally.calls += counts[name]
            tally.children += sum(children)
            tally.seconds += sum(seconds)
            self.calls[name].clear()
        return counts

    def add(self, tallies: Mapping[str, Tally]) -> None:
        for name, other in tallies.items():
            sums = map(operator.add, astuple(self.tallies[name]), astuple(other))
            self.tallies[name] = Tally(*sums)

    def note_kept(self, children: Iterable[Individual]) -> None:
        for origin, count in Counter([child.origin for child in children]).items():
            for name in origin:
                self.tallies[name].kept += count
