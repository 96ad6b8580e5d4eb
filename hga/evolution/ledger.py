"""What each crossover and mutation has done."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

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
        self._calls: list[tuple[str, int, float]] = []

    def note_call(self, name: str, children: int, seconds: float) -> None:
        """Any thread may call this."""
        self._calls.append((name, children, seconds))

    def settle(self) -> Counter[str]:
        """Add up the calls since the last time, and return how many each operator had."""
        calls, self._calls = self._calls, []
        for name, children, seconds in calls:
            tally = self.tallies[name]
            tally.calls += 1
            tally.children += children
            tally.seconds += seconds
        return Counter(call[0] for call in calls)

    def note_kept(self, children: Iterable[Individual]) -> None:
        for child in children:
            for name in child.origin:
                self.tallies[name].kept += 1
