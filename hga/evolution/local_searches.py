"""The built-in local searches. All try only the edges of the candidate lists."""

from dataclasses import dataclass

from ..compiled import IntTable
from ..search import lk, opt
from ..search.searcher import Slice
from .individual import Mating
from .operators import Generation, LocalSearch


@dataclass(frozen=True)
class Lk(LocalSearch):
    """Lin-Kernighan, as the settings under `lk` describe it."""

    def _kernel(self) -> Slice:
        return lk.run_slice

    def descend(self, tour: IntTable, seed: int, generation: Generation, first: bool) -> int:
        return generation.searcher.descend(tour, seed, first, self._kernel())

    def refine(self, tour: IntTable, mating: Mating, generation: Generation) -> int:
        return generation.searcher.refine(tour, mating.a.tour, mating.b.tour, self._kernel())


class TwoOpt(Lk):
    """Reverse a stretch of the tour."""

    def _kernel(self) -> Slice:
        return opt.two_opt_slice


class OrOpt(Lk):
    """Carry one, two or three cities elsewhere, either way round."""

    def _kernel(self) -> Slice:
        return opt.or_opt_slice


@dataclass(frozen=True)
class NoSearch(LocalSearch):
    """Tours stay as they were built, crossed and mutated."""

    def descend(self, tour: IntTable, seed: int, generation: Generation, first: bool) -> int:
        return 0

    def refine(self, tour: IntTable, mating: Mating, generation: Generation) -> int:
        return 0
