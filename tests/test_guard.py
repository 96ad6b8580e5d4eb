import numpy as np
import pytest

from experiments.guard import judge


@pytest.mark.parametrize(
    ("ours", "remark"),
    [
        ([1.3, 1.3, 1.4], "WORSE"),
        ([0.5, 1.3, 2.2], "worse, but within the noise"),
        ([1.05, 1.05, 1.05], ""),
        ([0.6, 0.7, 0.8], "better"),
    ],
)
def test_only_a_clear_loss_of_over_a_tenth_is_named(ours, remark):
    verdict = judge("class", np.column_stack([ours, np.ones(3)])[None])
    assert verdict.ratio == pytest.approx(np.mean(ours)) == verdict.ours
    assert verdict.remark == remark


def test_two_gaps_near_zero_count_as_alike():
    gaps = np.array([[[0.0002, 0.0], [0.0004, 0.0001]]])
    assert judge("giant", gaps, floor=0.005).remark == ""


def test_one_solved_instance_does_not_hide_the_gap_of_another():
    gaps = np.array([[[0.0, 0.0]], [[0.04, 0.12]]])
    verdict = judge("class", gaps, floor=0.005)
    assert (verdict.ours, verdict.theirs) == pytest.approx((0.01, 0.02))


def test_the_guard_names_a_class_that_got_worse():
    noise = np.random.default_rng(0).uniform(0.9, 1.1, (3, 10, 2))
    remarks = [judge("class", noise * (ours, 1)).remark for ours in (1.5, 1, 0.7)]
    assert remarks == ["WORSE", "", "better"]
    assert judge("class", noise[:, :1] * (1.5, 1)).remark == "worse, but within the noise"
