"""From rings that cover all nodes towards one tour."""

import numpy as np

from ..compiled import IntTable
from ..search.construct import Fragments, tour_from_edges
from ..search.lists import NO_LISTS
from ..search.tour import ORDER


def open_rings(fragments: Fragments, links: IntTable) -> tuple[IntTable, IntTable]:
    """A tour that has opened each ring anywhere, and the steps that would close them again.

    Row u of `links` holds its two neighbours. `apply_cycles` takes the steps, and then joins the
    rings where that is cheap.
    """
    us, sides = np.nonzero(links > np.arange(len(links))[:, None])
    tour = tour_from_edges(fragments, NO_LISTS, np.column_stack([us, links[us, sides]]), 0, False)
    order, following = tour[ORDER], np.roll(tour[ORDER], -1)
    breaks = np.flatnonzero((links[order, 0] != following) & (links[order, 1] != following))
    return tour, np.column_stack([order[breaks], following[breaks], order[np.roll(breaks, -1)]])
