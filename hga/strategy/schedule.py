"""How large each population is, and how fast it must converge."""

from dataclasses import dataclass

from .. import limits
from ..config.schema import Settings
from ..evolution.builders import Assignment, Boruvka
from ..evolution.crossovers import Eax
from ..evolution.local_searches import Lk
from ..evolution.toolbox import Operators

_FIRST, _LEAST_FIRST = 30, 8
_NODES_PER_TOUR = 6  # on small instances, EAX with LK needs no more to begin with
_GROWTH = 4 / 3  # many moderate populations reach a goal sooner than a few large ones
_GROWTH_WITHOUT_BUDGET = 1.75
_WORTH_WAITING = 3  # time for so many times the next size is better spent on several
_BEATS_KICKS = 8  # tours; in the time that fewer would need, kicks gain more
PILOT = 4
"""The smallest automatic population, on which operators of unknown cost are timed."""
AFTER_REGIONS = 100
"""The size of the population that passes over regions stand in for."""
_LARGEST = 2430
_LARGEST_WITHOUT_BUDGET = 270
_AUTO_BYTES = 768 * 2**20
_BYTES_PER_NODE = 16  # an order and its inverse, for a parent and for a child
_SAFETY = 0.85

DESCENTS_PER_TOUR = {"none": 3.0, "offspring": 3.0, "trials": 10.0}
"""By `refine`: about what a tour costs until EAX and LK make it converge, in first descents."""
MATINGS_PER_TOUR = 25
"""The same for any other operators, in their own matings. With little time, more tours that do
not quite converge beat fewer that do."""


@dataclass
class Schedule:
    """What earlier populations have shown. It is stored in checkpoints."""

    rounds: int = 0
    size: int = 0  # of the latest population
    seconds_per_tour: float = 0.0
    agreeing: int = 0  # populations that ended at the best cost of any, by their own efforts
    best_cost: int | None = None
    kick_share: float = 0.25  # of the latest population's time
    closing_share: float = 0.0  # of the time limit, which populations leave to kicks

    def next_size(
        self, settings: Settings, nodes: int, time_left: float, fewest: int = 2
    ) -> int | None:
        """The size of the next population: 0 to spend the rest on kicks, None to stop."""
        stop, may_kick = settings.stop, settings.finish == "kicks"
        needed = stop.needed_agreement
        if needed is not None and self.agreeing >= needed:
            return None
        if self.rounds and stop.stagnation is None:
            return None
        fitting = _SAFETY * time_left / max(self.seconds_per_tour, 1e-9)
        if settings.population != "auto":
            if self.rounds and may_kick and fitting < settings.population / 2:
                return 0
            return settings.population if stop.has_budget or not self.rounds else None
        room = _AUTO_BYTES // (settings.islands.count if settings.islands else 1)
        largest = min(_LARGEST, max(room // (_BYTES_PER_NODE * nodes), _BEATS_KICKS))
        if not stop.has_budget:
            largest = min(largest, _LARGEST_WITHOUT_BUDGET)
            if self.rounds and self.size >= largest:
                return None
        first = min(max(nodes // _NODES_PER_TOUR, _LEAST_FIRST), _FIRST)
        first = _FIRST if settings.named else first
        growth = _GROWTH if stop.has_budget else _GROWTH_WITHOUT_BUDGET
        size = min(max(round(self.size * growth), first), largest)
        if fitting < size * _WORTH_WAITING:
            size = min(int(fitting), largest)
        # After a small population, kicks gain more than a still smaller one would.
        if may_kick and size < max(_BEATS_KICKS, min(self.size / 2, _FIRST)):
            return 0
        return max(size, PILOT, fewest)

    def note_round(self, cost: int, seconds: float) -> None:
        self.rounds += 1
        self.seconds_per_tour = seconds / self.size
        self.note_best(cost)
        self.agreeing += cost == self.best_cost

    def note_best(self, cost: int) -> None:
        """Populations that agree on a tour which has been beaten prove nothing."""
        if self.best_cost is None or cost < self.best_cost:
            self.best_cost, self.agreeing = cost, 0


def is_usual(operators: Operators) -> bool:
    """Whether `DESCENTS_PER_TOUR` holds for them."""
    return (
        [type(crossover) for crossover in operators.crossovers.operators] == [Eax]
        and operators.crossover_rate == 1
        and not operators.mutations.names
        and isinstance(operators.initial, Boruvka | Assignment)
        and operators.local_search == Lk()
        and operators.pairing.parallel
        and operators.survival.parallel
    )


def check_memory(population: int, nodes: int) -> None:
    what = f"bytes, for a population of {population:,},"
    limits.check(population * nodes * _BYTES_PER_NODE, limits.POPULATION_BYTES, what)


def haste(time_used: float, entropy_left: float) -> float:
    """Above 1 when a population has kept more of its entropy than of its time, both as shares."""
    behind = entropy_left - (1 - time_used / 0.9)
    return round(min(max(1 + 20 * behind, 1.0), 16.0), 1)
