"""Checks of the crossover in my_ops.py. Run them with pytest, or as `python test_my_ops.py`."""

import numpy as np
from my_ops import splice

import hga

CITIES = 100


def matings(seed):
    """Parents A and B and a child, for each child of a short run that starts from random tours."""
    seen = []

    def watched(a, b, context):
        children = splice(a, b, context)
        rows = np.reshape(children, (-1, CITIES))  # a crossover may give one child, several or none
        seen.extend((a.tolist(), b.tolist(), child.tolist()) for child in rows)
        return children

    plain = {"initial": "random", "local_search": "none", "population": 10, "generations": 3}
    hga.solve(f"uniform:{CITIES}", crossover=watched, seed=seed, **plain)
    assert seen, "it gave no child"
    return seen


def edges(tour):
    return {frozenset(pair) for pair in zip(tour, tour[1:] + tour[:1], strict=True)}


def test_a_child_visits_each_city_once():
    for _, _, child in matings(seed=1):
        assert sorted(child) == list(range(CITIES))


def test_a_child_inherits_most_of_its_edges():
    for a, b, child in matings(seed=1):
        assert len(edges(child) & (edges(a) | edges(b))) > CITIES / 2


def test_most_children_are_no_copy_of_a_parent():
    is_new = [edges(child) not in (edges(a), edges(b)) for a, b, child in matings(seed=1)]
    assert np.mean(is_new) > 0.5


def test_the_seed_decides_the_children():
    assert matings(seed=1) == matings(seed=1) != matings(seed=2)


if __name__ == "__main__":
    for name, test in list(globals().items()):
        if name.startswith("test_"):
            test()
            print(name, "passed")
