import math

import hga
from hga.solver.settings.loading import load_settings
from hga.solver.settings.policy import Policy
from hga.solver.strategy.schedule import Ending, Schedule


def sizes(tours_that_fit, follows_regions=False):
    """Each tour takes a second, and no two populations agree."""
    settings = load_settings({"stop": {"time_limit": tours_that_fit}})
    schedule, found = Schedule(seconds_per_tour=1, follows_regions=follows_regions), []
    policy = Policy.of(settings)
    while isinstance(
        size := schedule.next_size(settings, policy, 2000, tours_that_fit - sum(found)), int
    ):
        schedule.choose(size)
        schedule.note_round(-len(found), size)
        found.append(size)
    return found


def test_with_time_for_many_populations_none_takes_most_of_it():
    for budget in (400, 800, 3000):
        found = sizes(budget)
        assert max(found) < 0.55 * budget and 0.85 * budget < sum(found) <= budget


def test_after_regions_an_early_population_is_followed_by_the_largest_that_fits():
    assert sizes(200, follows_regions=True)[:2] == [42, 134]
    assert sizes(1000, follows_regions=True)[:2] == [60, 799]


def test_agreement_on_a_beaten_tour_does_not_end_the_run():
    settings, schedule = load_settings(), Schedule(size=30)
    for _ in range(2):
        schedule.note_round(100, 1.0)
    assert schedule.next_size(settings, Policy.of(settings), 2000, math.inf) is Ending.AT_ONCE
    schedule.note_best(99)
    assert schedule.next_size(settings, Policy.of(settings), 2000, math.inf) > 30


def test_the_lists_change_only_by_feedback():
    def lists_seen(**settings):
        seen = set()

        def note(a, b, context):
            seen.add(context.candidates.tobytes())
            return context.mate("eax", a, b)

        hga.solve("uniform:120", crossover=note, generations=60, **settings)
        return len(seen)

    assert lists_seen() > 1 == lists_seen(feedback=False)
