"""What a run keeps of each generation."""

from collections.abc import Sequence
from statistics import fmean

from ..evolution.individual import Individual
from ..evolution.loop import Census
from ..evolution.toolbox import Operators
from ..running.run import Run


def record_generation(
    run: Run, operators: Operators, censuses: Sequence[Census], members: Sequence[Individual] = ()
) -> float:
    """One census, or one for each island; `members` are for a callback. Returns the entropy."""
    run.generation += 1
    log, estimate = run.shared.memory.log, run.graph.estimate
    for choice in (operators.crossovers, operators.mutations):
        if operators.adaptive_weights and len(choice.names) > 1:
            for name, share in zip(choice.names, choice.shares(censuses[0].success), strict=True):
                log(run.generation, f"weight of {name}", share)
    lengths = [estimate(min(own.costs)) for own in censuses] if len(censuses) > 1 else []
    for number, length in enumerate(lengths, 1):
        log(run.generation, f"best of island {number}", length)
    costs = [cost for own in censuses for cost in own.costs]
    entropy = fmean(own.entropy for own in censuses)
    run.record(members, estimate(min(costs)), estimate(fmean(costs)), entropy, len(costs), lengths)
    return entropy
