"""One population or, under `islands`, several: how they are set up, stored and restored."""

import math
from dataclasses import asdict
from typing import Any

from ..config.schema import Settings
from ..evolution.individual import Population
from ..evolution.islands import Archipelago
from ..evolution.loop import Evolution, Progress
from ..evolution.toolbox import Toolbox
from ..running.run import Run
from ..search.rng import derive
from ..search.searcher import Searcher

Evolving = Evolution | Archipelago
_MERGE_SHARE = 0.05  # of a budget, for crossing the best tours of islands that have not converged


def deal_out(
    settings: Settings, toolbox: Toolbox, searcher: Searcher, tours: Population
) -> Archipelago:
    islands, stagnation = settings.islands, settings.stop.stagnation
    assert islands is not None
    size = len(tours) // islands.count
    evolutions = [
        Evolution(
            toolbox,
            searcher,
            derive(settings.seed, "island", k),
            tours[k * size :][:size],
            stagnation,
        )
        for k in range(islands.count)
    ]
    return Archipelago(evolutions, islands.every, islands.migrants)


def parts_of(evolving: Evolving) -> list[Evolution]:
    return list(evolving.islands) if isinstance(evolving, Archipelago) else [evolving]


def progress_of(evolving: Evolving) -> dict[str, Any]:
    if isinstance(evolving, Evolution):
        return {"progress": asdict(evolving.progress)}
    return {"islands": [asdict(i.progress) for i in evolving.islands], "age": evolving.age}


def restore_progress(evolving: Evolving, values: dict[str, Any]) -> None:
    stored = values.get("islands") or [values["progress"]]
    for part, progress in zip(parts_of(evolving), stored, strict=True):
        part.progress = Progress(**progress)
    if isinstance(evolving, Archipelago):
        evolving.age = values["age"]


def _before_merge(used: float, limit: float | None) -> float:
    return (1 - _MERGE_SHARE) * limit - used if limit else math.inf


def room_before_merge(run: Run) -> tuple[float, float]:
    """The generations and evaluations that are left until islands must merge."""
    generations = _before_merge(run.generation, run.stop.generations)
    return generations, _before_merge(run.evaluations, run.stop.evaluations)


def is_nearly_over(run: Run) -> bool:
    return min(_before_merge(run.seconds, run.stop.time_limit), *room_before_merge(run)) <= 0
