"""The race's tables and plot."""

import math
from collections import defaultdict
from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path
from statistics import fmean, geometric_mean, median
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from hga.experiment.analysis.outcomes import time_to
from hga.experiment.analysis.races import RESAMPLES, expected_time
from hga.experiment.report.tables import as_markdown
from hga.formats.drawing.style import line_style, render, styled

from .entrants import length_at

Runs = list[dict[str, Any]]
Field = dict[str, dict[str, Runs]]  # by instance, and then by entrant
_GOALS = (0.1, 0.01, 0.0)  # percent
_BUDGETS = (2, 10)
_CHAINED = ("chained-lk", "pruned-chained-lk", "linkern")
_TITLES = {"hga": "hga", "ga-eax-restart": "GA-EAX-restart", "ga-eax": "GA-EAX", "lkh": "LKH"}


class Standing(NamedTuple):
    """An expected time or, if no run got there, all the time spent, which it must exceed."""

    missed: bool
    seconds: float
    hits: str
    setting: str
    resampled: NDArray[np.float64]  # the same figure, for runs drawn with replacement

    def __str__(self) -> str:
        sign = "> " if self.missed else ""
        return f"{sign}{self.seconds:.3g} ({self.hits})"


def _standing(label: str, runs: Runs, goal: float) -> Standing:
    reached = np.array(
        [time_to(run["trace"], int(run["optimum"] * (1 + goal / 100))) for run in runs]
    )
    spent = np.array([run["seconds"] for run in runs], float)
    seconds = expected_time(reached, spent)
    hits = f"{np.isfinite(reached).sum()}/{len(runs)}"
    setting = label.split(":")[1]
    resampled = _resampled(reached, spent)
    return Standing(seconds == math.inf, min(seconds, spent.sum()), hits, setting, resampled)


def _resampled(reached: NDArray[np.float64], spent: NDArray[np.float64]) -> NDArray[np.float64]:
    seed = spent.view(np.uint64)  # so that each entrant and instance has draws of its own
    draws = np.random.default_rng(seed).integers(len(spent), size=(RESAMPLES, len(spent)))
    times = [expected_time(reached[drawn], spent[drawn]) for drawn in draws]
    return np.minimum(times, spent[draws].sum(axis=1))


def _interval(resampled_ratios: list[NDArray[np.float64]]) -> str:
    """Of the geometric mean over the instances."""
    if not resampled_ratios:
        return ""
    means = np.exp(np.log(resampled_ratios).mean(axis=0))
    low, high = np.quantile(means, (0.025, 0.975))
    return f"{low:.1f} to {high:.1f}"


def _labels(entrants: dict[str, Runs], solver: str) -> list[str]:
    found = [label for label in entrants if label.split(":")[0] == solver]
    return sorted(found, key=lambda label: float(label.split(":")[1]))


def _best(entrants: dict[str, Runs], solver: str, goal: float) -> Standing | None:
    """A peer at its best setting; hga at its longest limit, whichever would look best."""
    labels = _labels(entrants, solver)[-1 if solver == "hga" else 0 :]
    if solver == "ga-eax-restart":  # its trace is too coarse for any goal but the one it was given
        labels = [label for label in labels if entrants[label][0]["goal"] == goal]
    standings = [_standing(label, entrants[label], goal) for label in labels]
    reached = [standing for standing in standings if not standing.missed]
    if reached:
        return min(reached, key=attrgetter("seconds"))
    return max(standings, key=attrgetter("seconds"), default=None)


def _time_table(field: Field, goal: float) -> str:
    rows = []
    ratios = defaultdict(list)
    resampled = defaultdict(list)
    peers = [p for p in _TITLES if p != "hga" and any(_best(e, p, goal) for e in field.values())]
    for name, entrants in field.items():
        ours = _best(entrants, "hga", goal)
        row = [name, str(ours or "")]
        for peer in peers:
            theirs = _best(entrants, peer, goal)
            tours = f", {theirs.setting} tours" if theirs and peer == "ga-eax" else ""
            row += [f"{theirs or ''}{tours}", ""]
            if ours and theirs and not (ours.missed and theirs.missed):
                sign = ""
                if theirs.missed:
                    sign = "> "
                elif ours.missed:
                    sign = "< "
                ratios[peer].append((theirs.seconds / ours.seconds, sign))
                resampled[peer].append(theirs.resampled / ours.resampled)
                row[-1] = f"{sign}{theirs.seconds / ours.seconds:.1f}"
        rows.append(row)
    for title, average in (("geometric mean", geometric_mean), ("median", median), ("least", min)):
        rows.append([title, ""])
        for peer in peers:
            signs = "" if title == "least" else "".join(sorted({sign for _, sign in ratios[peer]}))
            values = [ratio for ratio, _ in ratios[peer]]
            rows[-1] += ["", f"{signs}{average(values):.1f}" if values else ""]
    intervals = [cell for peer in peers for cell in ("", _interval(resampled[peer]))]
    rows.append(["the mean's 95% interval", "", *intervals])
    headings = [heading for peer in peers for heading in (_TITLES[peer], "ratio")]
    return as_markdown((["instance", "hga", *headings], rows), 1)


def _gap_at(runs: Runs, seconds: float) -> float:
    """The mean gap in percent; infinite if some run had no tour yet."""
    best = [length_at(run["trace"], seconds) for run in runs]
    return 100 * (fmean(best) / runs[0]["optimum"] - 1)


def _gap_cell(entrants: dict[str, Runs], solver: str, budget: int) -> str:
    if solver not in ("lkh", "ga-eax"):
        runs = entrants.get(f"{solver}:{budget}")
        gaps = [_gap_at(runs, math.inf)] if runs else []
    else:  # one long run, looked at on the way
        gaps = [_gap_at(entrants[label], budget) for label in _labels(entrants, solver)]
    return f"{min(gaps):.4f}".replace("inf", "no tour") if gaps else ""


def _gap_section(field: Field) -> str:
    """Empty, if no entrant has run for one of the budgets."""
    columns = {
        f"{_TITLES.get(solver, solver)}, {budget} s": cells
        for budget in _BUDGETS
        for solver in ("hga", "lkh", "fast-tsp", "ga-eax", *_CHAINED)
        if any(cells := [_gap_cell(entrants, solver, budget) for entrants in field.values()])
    }
    rows = [list(row) for row in zip(field, *columns.values(), strict=True)]
    table = as_markdown((["instance", *columns], rows), 1)
    return f"Mean gap in percent\n\n{table}" if columns else ""


def _plot(field: Field, goal: float) -> bytes:
    figure = Figure((7.5, 1.2 + 0.3 * len(field)), layout="constrained")
    axes = figure.subplots()
    for i, (solver, title) in enumerate(_TITLES.items()):
        colour = line_style(i)["color"]
        marker = "os^D"[i]
        standings = [_best(entrants, solver, goal) for entrants in field.values()]
        if any(standings):
            axes.plot([], [], marker, color=colour, label=title)
        for place, standing in enumerate(standings):
            if standing:
                fill = "none" if standing.missed else colour
                axes.plot(standing.seconds, place, marker, color=colour, markerfacecolor=fill)
    axes.set_yticks(range(len(field)), list(field))
    aim = f"{goal:g}%" if goal else "the best known length"
    axes.set(xscale="log", xlabel=f"expected seconds to {aim} (hollow: never, in this much time)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.invert_yaxis()
    axes.grid(True)
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return render(figure, "png")


def publish(runs: Sequence[dict[str, Any]], stop_at: float, folder: Path) -> None:
    """Gaps are to the best known length, or to the best of any run where that is shorter."""
    field: Field = {}
    shortest: dict[str, float] = defaultdict(lambda: math.inf)
    for run in runs:
        lengths = [run["optimum"] or math.inf, *(length for _, length in run["trace"])]
        shortest[run["instance"]] = min(shortest[run["instance"]], *lengths)
    for run in runs:
        entrants = field.setdefault(run["instance"], {})
        entrants.setdefault(run["entrant"], []).append(run | {"optimum": shortest[run["instance"]]})
    parts = [
        f"Expected seconds to {goal:g}% (runs that got there)\n\n{_time_table(field, goal)}"
        for goal in (*(looser for looser in _GOALS if looser > stop_at), stop_at)
    ]
    text = "\n".join(parts if stop_at else [*parts, _gap_section(field)])
    text = text.replace("&gt;", ">").replace("&lt;", "<")
    (folder / "standings.md").write_text(text)
    with styled():
        (folder / "race.png").write_bytes(_plot(field, stop_at))
    print(text)
