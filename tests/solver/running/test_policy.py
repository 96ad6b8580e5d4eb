import pytest

import hga
from hga.solver.settings.loading import load_settings
from hga.solver.settings.policy import Policy

EVERYTHING = set(Policy.of(load_settings()).describe())


def test_by_default_the_strategy_may_do_everything():
    assert all(vars(Policy.of(load_settings())).values())


@pytest.mark.parametrize(
    ("wish", "ruled_out"),
    [
        ({"stop": {"time_limit": 5}}, ""),
        ({"crossover": "eax"}, "closing kicks, own search, outlines, donors, regions, proofs"),
        ({"crossover": "eax", "finish": "kicks"}, "own search, outlines, donors, regions, proofs"),
        (
            {"initial": "random"},
            "closing kicks, own search, outlines, donors, regions, proofs, initial tours",
        ),
        ({"stop": {"evaluations": 99}}, "own search, donors, regions, proofs"),
        (
            {"population": 9},
            "population sizes, varied potentials, outlines, donors, restarts, regions, proofs",
        ),
        ({"stop": {"stagnation": None, "time_limit": 5}}, "restarts, regions, proofs"),
        ({"checkpoint": "state.npz"}, "proofs"),
        ({"keep": 2}, "proofs"),
        (
            {"restarts": False},
            "restarts, closing kicks, own search, outlines, donors, regions, proofs",
        ),
        (
            {"refine": "none"},
            "merged cities, closing kicks, own search, outlines, donors, regions, proofs",
        ),
    ],
)
def test_each_wish_rules_out_what_would_confound_it(wish, ruled_out):
    allowed = set(Policy.of(load_settings(wish)).describe())
    assert EVERYTHING - allowed == set(filter(None, ruled_out.split(", ")))


def test_a_stored_run_and_the_report_show_it(tmp_path, unrendered, shared_process):
    algorithms = {"ox": {"crossover": "ox", "population": 4}, "lk": {"algorithm": "lk"}}
    config = {"instances": ["uniform:30"], "seeds": 1, "algorithms": algorithms}
    ox, lk = hga.run(config, tmp_path, jobs=1)
    assert (
        ox.as_run["policy"] == ["initial tours", "merged cities", "capped costs"]
        and "policy" not in lk.as_run
    )
    assert (
        "policy: [initial tours, merged cities, capped costs]"
        in (tmp_path / "report.html").read_text()
    )
