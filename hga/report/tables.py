"""The numbers of an experiment as tables, and those as CSV, Markdown and LaTeX."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..campaign.statistics import Analysis, Cell
from ..formats.cells import printable, show_length
from ..problem.catalogue import gap

Table = tuple[list[str], list[list[str]]]
_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}


def run_rows(analysis: Analysis) -> list[list[Any]]:
    """`results.csv`: a row for each run."""
    phases = list(dict.fromkeys(name for run in analysis.runs for name in run.phases))
    headings = ["instance", "algorithm", "seed", "length", "seconds", "gap", "status"]
    headings += ["stop_reason", "generations", *(f"{p.replace(' ', '_')}_seconds" for p in phases)]
    rows: list[list[Any]] = [[*headings, "error"]]
    for run in analysis.runs:
        above = None
        if run.length is not None:
            above = gap(run.length, analysis.cells[run.instance][0].reference)
        rows.append(
            [
                *(run.instance, run.algorithm, run.seed, run.length, run.seconds, above),
                *(run.status, run.stop_reason, run.generations),
                *(run.phases.get(phase, {}).get("seconds") for phase in phases),
                run.error and run.error.splitlines()[-1],
            ]
        )
    return rows


def summarise(cell: Cell) -> dict[str, Any]:
    """A row of `summary.csv`."""
    low, high = cell.gap_interval()
    return {
        "instance": cell.instance,
        "algorithm": cell.algorithm,
        "runs": len(cell.runs),
        "reference": cell.reference,
        "best": cell.best_run.length,
        "mean": float(cell.lengths.mean()),
        "median": float(np.median(cell.lengths)),
        "deviation": cell.deviation,
        "gap": float(cell.gaps.mean()),
        "gap_low": float(low),
        "gap_high": float(high),
        "hits": cell.hits,
        "seconds": float(cell.seconds.mean()),
        "time_to_target": cell.expected_time(),
        "p": cell.test and cell.test.p,
        "effect": cell.test and cell.test.effect,
        "verdict": cell.test and cell.test.verdict,
    }


def _number(value: float | None, pattern: str) -> str:
    return "" if value is None or math.isnan(value) else format(value, pattern)


def _length(value: float) -> str:
    return _number(value, ".1f" if abs(value) >= 1000 else ".6g")


def _shown(row: dict[str, Any], baseline: str) -> dict[str, str]:
    interval = f"{row['gap_low']:.3f} to {row['gap_high']:.3f}"
    to_target = row["time_to_target"]
    return {
        "instance": row["instance"],
        "algorithm": row["algorithm"],
        "best": show_length(row["best"]),
        "mean": _length(row["mean"]),
        "median": _length(row["median"]),
        "deviation": _length(row["deviation"]),
        "gap %": _number(row["gap"], ".3f"),
        "95% interval": "" if math.isnan(row["gap_low"]) else interval,
        "hits": f"{row['hits']}/{row['runs']}",
        "seconds": _number(row["seconds"], ".3g" if row["seconds"] < 100 else ".0f"),
        "to target": "never" if to_target == math.inf else _number(to_target, ".3g"),
        "p": _number(row["p"], ".2g"),
        "effect": _number(row["effect"], ".2f"),
        "verdict": row["verdict"] or ("baseline" if row["algorithm"] == baseline else ""),
    }


def full_table(
    summaries: Sequence[dict[str, Any]], baseline: str, omit: Sequence[str] = ()
) -> Table:
    rows = [_shown(row, baseline) for row in summaries]
    headings = [heading for heading in (rows[0] if rows else ()) if heading not in omit]
    return headings, [[row[heading] for heading in headings] for row in rows]


def brief_table(summaries: Sequence[dict[str, Any]], baseline: str) -> Table:
    return full_table(summaries, baseline, ("median", "deviation", "95% interval", "effect"))


def as_markdown(table: Table, left: int = 2) -> str:
    def line(cells: Sequence[str]) -> str:
        escaped = (re.sub(r"([\\`*_\[\]|~$!])", r"\\\1", printable(cell)) for cell in cells)
        text = " | ".join(escaped).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return f"| {text} |\n"

    headings, rows = table
    rule = "|" + "".join("---|" if i < left else "--:|" for i in range(len(headings))) + "\n"
    return line(headings) + rule + "".join(map(line, rows))


def as_latex(table: Table) -> str:
    def line(cells: Sequence[str]) -> str:
        return (
            " & ".join("".join(_LATEX.get(c, c) for c in printable(t)) for t in cells) + " \\\\\n"
        )

    headings, rows = table
    return (
        f"% Needs \\usepackage{{booktabs}}\n\\begin{{tabular}}{{ll{'r' * (len(headings) - 2)}}}\n"
        f"\\toprule\n{line(headings)}\\midrule\n{''.join(map(line, rows))}"
        "\\bottomrule\n\\end{tabular}\n"
    )
