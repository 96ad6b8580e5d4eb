"""What a run keeps of each generation."""

from statistics import fmean

from deap import tools

from ..evolution.islands import Archipelago
from ..evolution.toolbox import Operators
from ..running.run import Run
from .populations import Evolving, parts_of

_STATISTICS = tools.Statistics(lambda individual: individual.cost)
_STATISTICS.register("min", min)
_STATISTICS.register("mean", fmean)


def record_generation(run: Run, operators: Operators, evolution: Evolving, entropy: float) -> None:
    run.generation += 1
    for choice in (operators.crossovers, operators.mutations):
        if operators.adaptive_weights and len(choice.names) > 1:
            shares = choice.shares(parts_of(evolution)[0].progress.success)
            for name, share in zip(choice.names, shares, strict=True):
                run.shared.memory.log(run.generation, f"weight of {name}", share)
    islands = evolution.bests() if isinstance(evolution, Archipelago) else []
    lengths = [run.graph.estimate(tour.cost) for tour in islands]
    for number, length in enumerate(lengths, 1):
        run.shared.memory.log(run.generation, f"best of island {number}", length)
    costs = _STATISTICS.compile(evolution.population)
    best, mean = run.graph.estimate(costs["min"]), run.graph.estimate(costs["mean"])
    run.record(evolution.population, best, mean, entropy, islands=lengths)
