import math

import numpy as np
import pytest

from hga.campaign.results import StoredRun
from hga.campaign.statistics import Cell, _rank, compare, holm


def cell(lengths, algorithm="a"):
    runs = [
        StoredRun(
            instance="i",
            algorithm=algorithm,
            seed=seed,
            status="ok",
            length=length,
            seconds=10.0,
            trace=[[1.0, 999], [4.0, length]],
        )
        for seed, length in enumerate(lengths)
    ]
    return Cell("i", algorithm, runs, reference=100, target=101)


def test_gaps_hits_and_expected_time():
    runs = cell([100, 101, 105, 110])
    assert (runs.gaps.tolist(), runs.hits) == ([0, 1, 5, 10], 1)
    assert runs.expected_time() == (4 + 4 + 10 + 10) / 2
    assert cell([200]).expected_time() == math.inf


def test_the_interval_is_near_the_normal_one_for_many_runs():
    runs = cell(np.random.default_rng(0).normal(110, 2, 400))
    mean, margin = runs.gaps.mean(), 1.96 * runs.gaps.std() / 20
    assert runs.gap_interval() == pytest.approx((mean - margin, mean + margin), abs=0.03)


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_verdicts_against_the_baseline():
    cells = [cell([100] * 5), cell(range(120, 125)), cell(range(110, 115))]
    compare(cells, cell(range(110, 115)))
    assert [c.test.verdict for c in cells] == ["better", "worse", "no difference shown"]
    assert [c.test.effect for c in cells] == [1, 0, 0.5]
    assert cells[0].test.p == pytest.approx(3 * 2 / math.comb(10, 5))


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_clean_sweep_on_few_seeds_concludes_nothing(count):
    cells = [cell([100] * count)]
    compare(cells, cell([200] * count))
    assert cells[0].test.verdict == "too few seeds"


def test_friedman_ranks():
    row = [cell([100], "a"), cell([102], "b"), cell([101], "c")]
    ranking = _rank(["a", "b", "c"], dict.fromkeys("wxyz", row) | {"partial": row[:2]})
    assert (ranking.ranks, ranking.instances) == ({"a": 1, "b": 3, "c": 2}, 4)
    assert ranking.p == pytest.approx(math.exp(-4))
