import re

import pytest

import hga
from hga.experiment.analysis.findings import analyse
from hga.experiment.planning import make_plan
from hga.experiment.report.verdict import verdict

pytestmark = pytest.mark.usefixtures("shared_process")


def idle(a, b, context):
    return a


def verdict_of(tmp_path, algorithms, **more):
    config = {"instances": ["uniform:150"], "seeds": 1, "algorithms": algorithms} | more
    runs = hga.run(config, tmp_path, report=False)
    return runs, "\n".join(verdict(analyse(tmp_path)))


def test_an_idle_crossover_beats_lk_and_the_report_says_why(tmp_path, cli):
    algorithms = {"lk": {"algorithm": "lk"}, "idle": {"crossover": idle}}
    runs, said = verdict_of(
        tmp_path, algorithms, seeds=6, control=True, stop={"generations": 12, "time_limit": 500}
    )
    assert "idle against lk: shorter tours" in said
    assert "idle against its control: no difference shown" in said
    assert "no child of crossover idle was kept" in said
    assert re.search("lk left most of its budget unused.*chained-lk or multistart-lk", said)
    assert "Restarts in the median run: 2.5 for idle, idle control" in said
    assert "different candidate lists: nearest for lk; frequency for idle, idle control" in said
    printed = cli("report", tmp_path).out
    assert all(line in printed for line in said.splitlines())
    assert "no child of crossover idle" in (tmp_path / "report.html").read_text()
    assert ">idle control<" in next(tmp_path.glob("figures/*-gaps.svg")).read_text()
    assert runs.summary()["control_verdict"].tolist()[1] == "no difference shown"


def test_a_crossover_that_works_beats_its_control_and_gets_no_warning(tmp_path, unrendered):
    own = {"crossover": "eax", "local_search": "2-opt", "population": 10, "restarts": False}
    _, said = verdict_of(tmp_path, {"eax": own}, instances=["uniform:200:1-7"], control=True)
    assert "eax against its control: shorter tours over 7 instances" in said
    assert not re.search("no child|Restarts|unused|candidate lists", said)


def test_a_control_lacks_just_the_named_operators_and_gets_no_other_help():
    algorithms = {
        "default": {},
        "lk": {"algorithm": "lk", "crossover": "ox"},
        "mutating": {"mutation": "swap"},
        "both": {"mutation": "swap", "grid": {"crossover": ["ox"]}},
    }
    config = {"instances": ["uniform:20"], "seeds": 1, "algorithms": algorithms, "control": True}
    plan = make_plan(config | {"baseline": "mutating control"})
    packed = {task.algorithm: task.bundle for task in plan.tasks}
    assert list(plan.controls) == ["mutating", "both[crossover=ox]"] and len(plan.algorithms) == 6
    for name, gone in zip(plan.controls, (["mutation"], ["mutation", "crossover"]), strict=True):
        own, control = packed[name], packed[f"{name} control"]
        assert control.settings == own.settings | dict.fromkeys(gone) and control.named == own.named
    assert "control has no effect" in make_plan(config | {"algorithms": {"a": {}}}).notes[0]
    with pytest.raises(hga.InputError, match="called 'mutating control' already"):
        make_plan(config | {"algorithms": algorithms | {"mutating control": {}}})
