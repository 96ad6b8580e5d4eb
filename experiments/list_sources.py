"""Which source of candidate lists serves which algorithm, with the lists' cost included."""

import argparse
import json
import logging
import sys
from collections import defaultdict
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform

import hga
from hga.experiment.analysis.significance import holm, wilcoxon
from hga.experiment.report.tables import as_markdown
from hga.formats.drawing.style import line_style, render, styled

from .race.course import Course
from .race.entrants import popmusic_lists

_PADDING = {"name": "nearest", "length": 4, "delaunay": True, "reduced": True}
SOURCES: dict[str, dict[str, Any]] = {
    "frequency": {"candidates": "frequency", "potentials": True},
    "padding alone": {"candidates": _PADDING, "potentials": True},
    "alpha": {"candidates": "alpha", "potentials": True},
    "20 nearest": {"candidates": {"name": "nearest", "length": 20}, "potentials": False},
}
POPMUSIC = "POPMUSIC"
_GA = {"feedback": False, "stop": {"agreement": None}}  # feedback would add to the lists
ALGORITHMS: dict[str, dict[str, Any]] = {
    "lk": {"algorithm": "lk"},
    "chained-lk": {"algorithm": "chained-lk"},
    "OX": {"crossover": "ox", "population": 10, **_GA},
    "DPX": {"crossover": "dpx", "population": 10, **_GA},
    "GPX": {"crossover": "gpx", "population": 16, **_GA},
    "EAX": {"crossover": "eax", **_GA},
}
BUDGETS = (0.3, 1.5)
_FLOOR = 0.01  # percent, added to each mean gap, so that two that are nearly 0 count as alike
_UNIFORM_TREE = 0.6331  # times the root of cities times area: the spanning tree of uniform cities
_CLUSTERED_BELOW = 0.8  # of that length


def class_of(points: NDArray[np.float64]) -> str:
    """Cities are clustered if their spanning tree is much shorter than that of uniform ones."""
    points = np.unique(points, axis=0)
    tree = minimum_spanning_tree(squareform(pdist(points))).sum()
    area = np.ptp(points, axis=0).prod()
    uniform_tree = _UNIFORM_TREE * np.sqrt(len(points) * area)
    return "clustered" if tree < _CLUSTERED_BELOW * uniform_tree else "even"


def measure(course: Course, seeds: int, names: list[str]) -> NDArray[np.float64]:
    """Gaps in percent by seed, budget, algorithm and source. The sources take turns."""
    instance = hga.read(course.path)
    gaps = []
    assert course.optimum is not None
    for seed in range(1, seeds + 1):
        sources = dict(SOURCES)
        if POPMUSIC in names:
            lists, seconds = popmusic_lists(course, seed)
            print(f"{course.name}: {POPMUSIC} took {seconds:.2f} s", file=sys.stderr)
            sources[POPMUSIC] = {"candidates": lists, "potentials": True}
        for budget, algorithm, name in product(BUDGETS, ALGORITHMS.values(), names):
            settings = algorithm | sources[name]
            result = hga.solve(instance, settings, seed=seed, time_limit=budget, threads=1)
            gaps.append(100 * (result.length / course.optimum - 1))
    return np.reshape(gaps, (seeds, len(BUDGETS), len(ALGORITHMS), len(names)))


def log_ratios(gaps: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of each other source's mean gap over that with frequency lists; the last axis counts them."""
    logs = np.log(gaps + _FLOOR)
    return logs[..., 1:] - logs[..., :1]


def table(gaps: NDArray[np.float64], names: list[str]) -> str:
    """Of mean gaps by instance, budget, algorithm and source. The unit of a test is an instance."""
    ratios = log_ratios(gaps)
    rows = []
    for (a, algorithm), (b, budget) in product(enumerate(ALGORITHMS), enumerate(BUDGETS)):
        by_source = ratios[:, b, a].T
        p_values = holm([wilcoxon(column.tolist())[0] for column in by_source])
        cells = [
            f"{np.exp(c.mean()):.2f} (p = {p:.2g})"
            for c, p in zip(by_source, p_values, strict=True)
        ]
        rows.append(
            ["" if b else algorithm, f"{budget} s", f"{gaps[:, b, a, 0].mean():.3f}%", *cells]
        )
    return as_markdown((["algorithm", "budget", "gap with frequency", *names[1:]], rows), 1)


def _draw(axes: Axes, ratios: NDArray[np.float64], sources: list[str]) -> None:
    """Of log ratios by instance, algorithm and source: a faint dot each, and their mean."""
    places = np.arange(len(ALGORITHMS))
    axes.axhline(1, color="#777777", linewidth=0.8)
    for s, source in enumerate(sources):
        style: dict[str, Any] = line_style(s) | {"linestyle": ""}
        at = places + (s + 1) / (len(sources) + 1) - 0.5
        by_instance = ratios[:, :, s]
        means = np.exp(by_instance.mean(axis=0))
        axes.plot(at, np.exp(by_instance.T), ".", color=style["color"], alpha=0.25)
        axes.plot(at, means, label=source, markeredgecolor="white", markersize=8, **style)
    axes.set(yscale="log", xticks=places, xticklabels=ALGORITHMS)
    axes.yaxis.set_major_formatter("{x:g}")


def figure(gaps_by_class: dict[str, NDArray[np.float64]], names: list[str]) -> Figure:
    """A row for each class of instances, and a column for each budget."""
    drawn = Figure((9, 0.6 + 2.7 * len(gaps_by_class)), layout="constrained")
    rows = drawn.subplots(len(gaps_by_class), len(BUDGETS), sharey=True, squeeze=False)
    for row, (kind, gaps) in zip(rows, gaps_by_class.items(), strict=True):
        for b, axes in enumerate(row):
            _draw(axes, log_ratios(gaps)[:, b], names[1:])
            axes.set_title(f"{kind}, after {BUDGETS[b]} s")
        row[0].set_ylabel("gap, over that with frequency lists")
    drawn.legend(
        *drawn.axes[0].get_legend_handles_labels(),
        loc="outside lower center",
        ncols=len(names) - 1,
        frameon=False,
    )
    return drawn


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m experiments.list_sources", description=__doc__)
    parser.add_argument("data", type=Path, help="a folder with the instances")
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--out", type=Path, default=Path("results/list_sources"))
    parser.add_argument(
        "--popmusic", action="store_true", help="add LKH's lists, free of charge; needs elkai"
    )
    options = parser.parse_args()
    names = [*SOURCES, POPMUSIC] if options.popmusic else [*SOURCES]
    logging.getLogger("hga").setLevel(logging.ERROR)
    options.out.mkdir(parents=True, exist_ok=True)
    means = defaultdict(list)
    for name in options.instances:
        course = Course.find(name, [options.data])
        stored = options.out / f"{name}-{options.seeds}-{len(names)}-{hga.__version__}.json"
        if not stored.exists():
            stored.write_text(json.dumps(measure(course, options.seeds, names).tolist()))
        kind = class_of(course.points)
        print(f"{name} is {kind}", file=sys.stderr)
        means[kind].append(np.mean(json.loads(stored.read_text()), axis=0))
    gaps_by_class = {kind: np.array(gaps) for kind, gaps in means.items()}
    for kind, gaps in gaps_by_class.items():
        print(f"{kind}, {len(gaps)} instances\n\n{table(gaps, names)}")
    with styled():
        (options.out / "lists.png").write_bytes(render(figure(gaps_by_class, names), "png"))


if __name__ == "__main__":
    main()
