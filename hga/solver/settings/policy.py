"""What the strategy may add to the GA that the settings describe.

An engineer wants a short tour by any means. A researcher who names an operator, or counts
evaluations, is studying a GA, and nothing else may have a part in its result.
"""

from dataclasses import dataclass

from ...config.schema import Settings
from ...plugins.components import has_plugins
from ...problem.instance import Instance

_OWN_SEARCHES = ("lk", "2-opt", "or-opt")


@dataclass(frozen=True, kw_only=True)
class Policy:
    restarts: bool  # further populations once one has converged, and crossing their best tours
    population_sizes: bool  # choosing them
    varied_potentials: bool  # some populations go without
    outlines: bool  # some populations start from them
    donors: bool  # crossing the best tours with the members of later populations
    initial_tours: bool  # choosing their construction, to suit the instance
    closing_kicks: bool  # in time that is too short for another population
    own_search: bool  # LK tours and kicks of its own, before and between the populations
    regions: bool  # on large instances
    merged_cities: bool  # two nodes for all the cities at one place
    capped_costs: bool  # in a table, those that are too high to be in a good tour
    proofs: bool  # ending at a tour that is proven optimal

    @classmethod
    def of(cls, settings: Settings) -> "Policy":
        stop = settings.stop
        lists = settings.candidates.name
        is_ga = settings.built_in_algorithm == "hga"
        chooses_sizes = is_ga and settings.population == "auto"
        ends_with_kicks = is_ga and settings.finish == "kicks"
        wishes = stop.generations, stop.evaluations, settings.lk.kicks, settings.callback
        is_counted = any(wish is not None for wish in wishes) or stop.stagnation is None
        is_chosen = settings.population != "auto" or bool(settings.named) or has_plugins(settings)
        is_study = is_counted or is_chosen
        may_restart = settings.restarts is not False and stop.stagnation is not None
        descends = settings.local_search.name in _OWN_SEARCHES
        refines = descends and settings.refine != "none" and settings.refine_rate == 1
        is_to_last = stop.agreement is None or settings.checkpoint.path or settings.keep > 1
        return cls(
            restarts=is_ga and may_restart and (chooses_sizes or stop.has_budget),
            population_sizes=chooses_sizes,
            varied_potentials=chooses_sizes and lists in ("frequency", "nearest", "alpha"),
            outlines=chooses_sizes and not settings.names_more_than_a_step,
            donors=chooses_sizes and not (settings.named or stop.evaluations),
            initial_tours="initial" not in settings.named,
            closing_kicks=ends_with_kicks,
            own_search=ends_with_kicks and not (settings.named or stop.evaluations),
            regions=is_ga and not is_study and lists not in ("file", "scores"),
            merged_cities=refines or not is_ga,
            capped_costs=descends or not is_ga,
            proofs=not (is_study or is_to_last),
        )

    def simplifies(self, instance: Instance) -> bool:
        """Tell whether the search may merge cities or, in a table, cap costs."""
        return self.merged_cities if instance.matrix is None else self.capped_costs

    def describe(self) -> list[str]:
        return [name.replace("_", " ") for name, is_allowed in vars(self).items() if is_allowed]
