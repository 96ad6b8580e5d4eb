"""From settings to the lists and operators that they describe."""

import math
from collections import Counter
from typing import Any

from ..candidates.duals import with_potentials
from ..candidates.nearest import complete_table, quick_table
from ..candidates.survey import Proposal, Survey
from ..config.schema import MIXED_KINDS, Settings
from ..evolution.choice import Choice
from ..evolution.toolbox import Operators
from ..plugins.components import build, short_label
from ..plugins.context import Shared
from ..search.neighbours import Neighbours
from ..search.searcher import Searcher
from .settings import lk_options


def quick_searcher(settings: Settings, neighbours: Neighbours) -> Searcher:
    return Searcher(neighbours, lk_options(settings), quick_table(neighbours))


def reduce_costs(settings: Settings, neighbours: Neighbours) -> Neighbours:
    """With potentials, if the settings want them; for work that has no time limit."""
    return with_potentials(neighbours) if settings.potentials else neighbours


def propose_lists(
    settings: Settings,
    neighbours: Neighbours,
    shared: Shared,
    affordable: float = math.inf,
    seed: int | None = None,
) -> Proposal:
    seed = settings.seed if seed is None else seed
    survey = Survey(neighbours, lk_options(settings), seed, affordable)
    table, frequencies = build("candidates", settings.candidates, shared)(survey)
    return Proposal(complete_table(neighbours, table), frequencies)


def operator_names(settings: Settings) -> dict[str, tuple[str, ...]]:
    """For crossovers and for mutations, the names in results. A repeat gets `#2`, and so on."""
    seen: Counter[str] = Counter()

    def distinct(label: str) -> str:
        seen[label] += 1
        return label if seen[label] == 1 else f"{label}#{seen[label]}"

    return {
        kind: tuple(distinct(short_label(component)) for component in settings.listed(kind))
        for kind in MIXED_KINDS
    }


def build_operators(settings: Settings, shared: Shared) -> Operators:
    def choice(kind: str) -> Choice[Any]:
        listed, names = settings.listed(kind), operator_names(settings)[kind]
        operators = [build(kind, c, shared, name) for c, name in zip(listed, names, strict=True)]
        mixture = getattr(settings, kind)
        weights = [c.weight for c in mixture] if isinstance(mixture, list) else [1.0] * len(listed)
        return Choice(names, tuple(operators), tuple(weights))

    shared.local_search = build("local_search", settings.local_search, shared)
    return Operators(
        initial=build("initial", settings.initial, shared),
        local_search=shared.local_search,
        pairing=build("pairing", settings.pairing, shared),
        crossovers=choice("crossover"),
        crossover_rate=settings.crossover_rate,
        mutations=choice("mutation"),
        mutation_rate=settings.mutation_rate,
        adaptive_weights=settings.adaptive_weights,
        refine=settings.refine,
        survival=build("survival", settings.survival, shared),
    )
