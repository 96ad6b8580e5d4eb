"""An archive of the best tour of each population. They are crossed whenever one is new."""

from operator import attrgetter

from ...evolution.individual import Individual, Population
from ...evolution.operators.survivals import unlike
from ...search.searcher import Searcher
from ..running.checkpoint import State

_ELITES = 8  # more bring more good parts, and make each crossing slower


class Elites:
    def __init__(self, islands: int) -> None:
        self._room = max(_ELITES, islands)
        self.tours: Population = []  # shortest first
        self.donors: Population = []  # they mate with the elites
        self.are_mating = False

    def lead_with(self, tour: Individual) -> None:
        """Put in a tour from elsewhere, which is shorter than all the elites."""
        self.tours = [tour, *self.tours[: _ELITES - 1]]

    def add(self, searcher: Searcher, bests: Population) -> None:
        """Take in the new ones among these tours, and decide whether the elites should now mate.

        What their own mating has given starts no other, and neither does the first population.
        """
        has_new_donors = bool(self.donors and self.tours)
        new = unlike(searcher, bests, self.tours)
        self.tours = sorted([*self.tours, *new], key=attrgetter("cost"))[: self._room]
        has_new_elites = bool(new) and len(self.tours) > 1
        self.are_mating = not self.are_mating and (has_new_elites or has_new_donors)

    def snapshot(self) -> State:
        tours = {"elites": self.tours, "donors": self.donors}
        return State(values={"merging": self.are_mating}, tours=tours)

    def restore(self, state: State) -> None:
        self.tours = state.tours["elites"]
        self.donors = state.tours.get("donors", [])
        self.are_mating = state.values["merging"]
