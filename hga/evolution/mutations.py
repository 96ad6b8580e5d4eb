"""The built-in mutations. Both cut edges that lie near each other and keep every direction."""

from typing import Annotated

from pydantic import Field

from ..search.kicks import kick
from ..search.workers import parallel
from ..search.workshop import Workshop
from .individual import Individual, Mutation

Walk = Annotated[int, Field(ge=1, le=10_000)]


def _kicking(shop: Workshop, cuts: int, walk: int) -> Mutation:
    @parallel
    def mutate_by_kick(child: Individual, seed: int) -> Individual:
        child.cost -= kick(shop.search(), child.tour, seed, cuts, walk)
        return child

    return mutate_by_kick


def double_bridge(shop: Workshop, *, walk: Walk = 30) -> Mutation:
    """Exchange four edges, each a random `walk` of so many steps from the last."""
    return _kicking(shop, 4, walk)


def segment_move(shop: Workshop, *, walk: Walk = 5) -> Mutation:
    """Carry a piece of the tour to a place nearby."""
    return _kicking(shop, 3, walk)
