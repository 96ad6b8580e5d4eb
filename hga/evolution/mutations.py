"""The built-in mutations. Both cut edges that lie near each other and keep every direction."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from pydantic import Field

from ..search.kicks import kick
from .individual import Individual
from .operators import Generation, Mutation

Walk = Annotated[int, Field(ge=1, le=10_000)]


@dataclass(frozen=True)
class _Kick(Mutation):
    cuts: ClassVar[int]
    walk: Walk

    def __call__(self, child: Individual, seed: int, generation: Generation) -> Individual:
        child.cost -= kick(generation.searcher.search(), child.tour, seed, self.cuts, self.walk)
        return child


@dataclass(frozen=True)
class DoubleBridge(_Kick):
    """Exchange four edges, each a random `walk` of so many steps from the last."""

    cuts = 4
    walk: Walk = 30


@dataclass(frozen=True)
class SegmentMove(_Kick):
    """Carry a piece of the tour to a place nearby."""

    cuts = 3
    walk: Walk = 5
