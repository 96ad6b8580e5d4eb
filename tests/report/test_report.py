import csv
import json
import re
import zipfile

import pytest

import hga

HOSTILE = r"""
title: <script>alert(1)</script>
instances: [{source: uniform:40, name: <b>x</b>}, {source: grid:40, name: ../$a_\frac$}]
seeds: 2
algorithms:
  =1+1: {algorithm: lk}
  "[bold]_a|b&c": {population: 4}
"""


def test_names_stay_text_everywhere_and_the_report_can_be_rebuilt(cli, write, tmp_path):
    status, out, _ = cli("run", write("e.yaml", HOSTILE), "--out", "out")
    folder = tmp_path / "out"
    assert status == 0 and all(name in out for name in ("<b>x</b>", "=1+1", "[bold]_a|b&c"))
    assert "too few seeds to conclude anything" in out
    page = (folder / "report.html").read_text()
    assert "&lt;b&gt;x&lt;/b&gt;" in page and "<b>" not in page and "<script" not in page
    assert page.index("Verdict") < page.index("<table") and page.count("<img") == 4
    assert not re.search(r'(src|href)="(?!data:)', page)
    for name in ("results.csv", "summary.csv"):
        with (folder / name).open() as table:
            assert next(csv.DictReader(table))["algorithm"] == "'=1+1"
    latex = (folder / "summary.tex").read_text()
    assert r"\textless{}b\textgreater{}x" in latex and r"../\$a\_\textbackslash{}frac\$" in latex
    assert r"\_a\|b&amp;c" in (folder / "summary.md").read_text()
    assert {path.suffix for path in (folder / "figures").iterdir()} == {".svg", ".pdf"}
    with zipfile.ZipFile(folder / "iohanalyzer.zip") as archive:
        meta = json.loads(archive.read("algorithm_1/IOHprofiler_f1.json"))
        data = archive.read("algorithm_1/" + meta["scenarios"][0]["path"]).decode()
    assert data.count("evaluations raw_y") == 2
    assert int(data.split()[-1]) == hga.load_results(folder)[1].length
    mine = write("out/figures/mine.svg", "kept")
    (folder / "report.html").unlink()
    assert cli("report", "out").status == 0
    assert (folder / "report.html").read_text() == page and mine.exists()


@pytest.mark.parametrize("rows", ["0,0,0,0\n" * 4, "0,1,2,inf\n" * 4, "0,-1,-2,-3\n" * 4])
def test_zero_infinite_and_negative_lengths_make_a_report(cli, write, rows):
    write("t.csv", rows)
    instance = "{source: t.csv, input: {kind: matrix}}"
    write("e.yaml", f"instances: [{instance}]\nseeds: 2\nalgorithms: {{a: , b: {{algorithm: lk}}}}")
    status, out, _ = cli("run", "e.yaml", "--jobs", 1)
    assert status == 0 and "nan" not in out
