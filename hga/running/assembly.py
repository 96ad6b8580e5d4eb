"""From settings to the lists and operators that they describe."""

import math
from typing import Any

from ..candidates.nearest import complete_table, quick_table
from ..candidates.survey import Proposal, Survey
from ..config.schema import Settings
from ..evolution.toolbox import Operators
from ..plugins.components import build
from ..plugins.context import Shared
from ..search.neighbours import Neighbours
from ..search.searcher import Searcher
from .settings import lk_options


def quick_searcher(settings: Settings, neighbours: Neighbours) -> Searcher:
    return Searcher(neighbours, lk_options(settings), quick_table(neighbours))


def propose_lists(
    settings: Settings, neighbours: Neighbours, shared: Shared, affordable: float = math.inf
) -> Proposal:
    survey = Survey(neighbours, lk_options(settings), settings.seed, affordable)
    table, frequencies = build("candidates", settings.candidates, shared)(survey)
    return Proposal(complete_table(neighbours, table), frequencies)


def build_operators(settings: Settings, shared: Shared) -> Operators:
    def operator(kind: str) -> Any:
        component = getattr(settings, kind)
        return component and build(kind, component, shared)

    return Operators(
        initial=operator("initial"),
        pairing=operator("pairing"),
        crossover=operator("crossover"),
        mutation=operator("mutation"),
        mutation_rate=settings.mutation_rate,
        refine=settings.refine,
        survival=operator("survival"),
    )
