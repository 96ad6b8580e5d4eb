"""The race's tables and plot."""

import math
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from hga.campaign.statistics import expected_time, time_to
from hga.drawing.style import line_style, render, styled
from hga.report.tables import as_markdown

Runs = list[dict[str, Any]]
Field = dict[str, dict[str, Runs]]  # by instance, and then by entrant
_GOALS = {"0.1%": 1e-3, "0.01%": 1e-4, "the optimum": 0.0}
_BUDGETS = (2, 10)
_PEERS = ("ga-eax", "lkh")


class Standing(NamedTuple):
    """An expected time or, if no run got there, all the time spent, which it must exceed."""

    missed: bool
    seconds: float
    hits: str
    setting: str

    def __str__(self) -> str:
        return f"{'> ' * self.missed}{self.seconds:.3g} ({self.hits})"


def _standing(label: str, runs: Runs, goal: float) -> Standing:
    reached = np.array([time_to(run["trace"], int(run["optimum"] * (1 + goal))) for run in runs])
    spent = np.array([run["seconds"] for run in runs])
    seconds, hits = expected_time(reached, spent), f"{np.isfinite(reached).sum()}/{len(runs)}"
    return Standing(seconds == math.inf, min(seconds, spent.sum()), hits, label.split(":")[1])


def _labels(entrants: dict[str, Runs], solver: str) -> list[str]:
    found = [label for label in entrants if label.split(":")[0] == solver]
    return sorted(found, key=lambda label: float(label.split(":")[1]))


def _best(entrants: dict[str, Runs], solver: str, goal: float) -> Standing | None:
    """A peer at its best setting; hga at its longest limit, whichever would look best."""
    labels = _labels(entrants, solver)[-1 if solver == "hga" else 0 :]
    standings = [_standing(label, entrants[label], goal) for label in labels]
    return min(standings, key=lambda s: (s.missed, s.seconds * (1 - 2 * s.missed)), default=None)


def _time_table(field: Field, goal: float) -> str:
    rows, ratios = [], defaultdict(list)
    for name, entrants in field.items():
        ours = _best(entrants, "hga", goal)
        row = [name, str(ours or "")]
        for peer in _PEERS:
            theirs = _best(entrants, peer, goal)
            tours = f", {theirs.setting} tours" if theirs and peer == "ga-eax" else ""
            row += [f"{theirs or ''}{tours}", ""]
            if ours and theirs and not (ours.missed and theirs.missed):
                sign = "> " if theirs.missed else "< " if ours.missed else ""
                ratios[peer].append((theirs.seconds / ours.seconds, sign))
                row[-1] = f"{sign}{theirs.seconds / ours.seconds:.1f}"
        rows.append(row)
    means = ["geometric mean", ""]
    for peer in _PEERS:
        signs = "".join(sorted({sign for _, sign in ratios[peer]}))
        values = [ratio for ratio, _ in ratios[peer]]
        means += ["", f"{signs}{geometric_mean(values):.1f}" if values else ""]
    return as_markdown((["instance", "hga", "GA-EAX", "ratio", "LKH", "ratio"], [*rows, means]), 1)


def _gap_at(runs: Runs, seconds: float) -> float:
    """The mean gap in percent; infinite if some run had no tour yet."""
    best = [min((v for t, v in run["trace"] if t <= seconds), default=math.inf) for run in runs]
    return 100 * (fmean(best) / runs[0]["optimum"] - 1)


def _gap_table(field: Field) -> str:
    solvers = ("hga", "lkh", "fast-tsp", "ga-eax")
    rows = []
    for name, entrants in field.items():
        rows.append([name])
        for budget in _BUDGETS:
            for solver in solvers:
                if solver in _PEERS:  # one long run, looked at on the way
                    gaps = [_gap_at(entrants[k], budget) for k in _labels(entrants, solver)]
                else:
                    runs = entrants.get(f"{solver}:{budget}")
                    gaps = [_gap_at(runs, math.inf)] if runs else []
                rows[-1].append(f"{min(gaps):.4f}".replace("inf", "no tour") if gaps else "")
    headings = [f"{solver}, {budget} s" for budget in _BUDGETS for solver in solvers]
    return as_markdown((["instance", *headings], rows), 1)


def _plot(field: Field) -> bytes:
    figure = Figure((7.5, 1.2 + 0.3 * len(field)), layout="constrained")
    axes = figure.subplots()
    for i, (solver, title) in enumerate({"hga": "hga", "ga-eax": "GA-EAX", "lkh": "LKH"}.items()):
        colour = line_style(i)["color"]
        axes.plot([], [], "osD"[i], color=colour, label=title)
        for place, entrants in enumerate(field.values()):
            if standing := _best(entrants, solver, _GOALS["0.01%"]):
                fill = "none" if standing.missed else colour
                axes.plot(standing.seconds, place, "osD"[i], color=colour, markerfacecolor=fill)
    axes.set_yticks(range(len(field)), list(field))
    axes.set(xscale="log", xlabel="expected seconds to 0.01% (hollow: never, in this much time)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.invert_yaxis()
    axes.grid(True)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return render(figure, "png")


def publish(runs: Sequence[dict[str, Any]], folder: Path) -> None:
    field: Field = {}
    for run in runs:
        field.setdefault(run["instance"], {}).setdefault(run["entrant"], []).append(run)
    parts = [
        f"Expected seconds to {name} (runs that got there)\n\n{_time_table(field, goal)}"
        for name, goal in _GOALS.items()
    ]
    text = "\n".join([*parts, f"Mean gap in percent\n\n{_gap_table(field)}"])
    text = text.replace("&gt;", ">").replace("&lt;", "<")
    (folder / "standings.md").write_text(text)
    with styled():
        (folder / "race.png").write_bytes(_plot(field))
    print(text)
