"""The charts of one instance."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator
from numpy.typing import NDArray

from ..campaign.statistics import Cell
from ..drawing.style import line_style, literal

Styles = dict[str, dict[str, Any]]
_LINEAR_BELOW = 0.01  # percent; gaps are on a log scale above this, so that zero has a place


def _sample(points: Sequence[Sequence[float]], times: NDArray[Any], before: float) -> NDArray[Any]:
    """A step function's values at some times."""
    moments, values = np.array(points, float).T
    return np.append(before, values)[np.searchsorted(moments, times, side="right")]


def _time_axis(axes: Axes, cells: Sequence[Cell]) -> NDArray[Any]:
    first = min(run.trace[0][0] for cell in cells for run in cell.runs)
    last = max(cell.seconds.max() for cell in cells)
    times = np.geomspace(max(min(first, last / 10), 1e-6), max(last, 1e-5) * 1.05, 120)
    axes.set(xscale="log", xlim=(times[0], times[-1]), xlabel="seconds")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if times[-1] < 300 * times[0] else (1,)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_locator(NullLocator())
    return times


def _gap_axis(axes: Axes, shown: Sequence[NDArray[Any]]) -> None:
    values = np.concatenate([[], *shown])
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if len(values) else (0.0, 0.0)
    axes.set_yscale("symlog", linthresh=_LINEAR_BELOW, linscale=0.5)
    axes.set_ylim(low / 3 if low > 0 else min(low * 2, -0.002), max(high * 2, 2 * _LINEAR_BELOW))
    axes.set_ylabel("gap (%)")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_locator(NullLocator())
    if low > 0 and high < 10 * low:
        axes.set_yscale("linear")
        axes.set_ylim(0, high * 1.1)


def convergence(axes: Axes, cells: Sequence[Cell], styles: Styles) -> None:
    axes.set_title("Best tour so far: median and quartiles")
    times, shown = _time_axis(axes, cells), []
    for cell in cells:
        lengths = np.array([_sample(run.trace, times, np.inf) for run in cell.runs])
        bands = np.array([_quantile(lengths, share) for share in (0.25, 0.5, 0.75)])
        low, middle, high = 100 * (bands - cell.reference) / (abs(cell.reference) or 1)
        style = styles[cell.algorithm]
        axes.fill_between(times, low, high, color=style["color"], alpha=0.18, linewidth=0)
        axes.plot(times, middle, **style)
        shown += [low, high]
    _gap_axis(axes, shown)


def _quantile(values: NDArray[Any], share: float) -> NDArray[Any]:
    """By column; NaN where too few runs have a tour yet."""
    quantile = np.quantile(np.minimum(values, 1e300), share, axis=0)
    return np.where(quantile < 1e290, quantile, np.nan)


def distribution(axes: Axes, cells: Sequence[Cell], styles: Styles) -> None:
    axes.set_title("Final gaps: each run, and the median")
    for place, cell in enumerate(cells):
        colour = styles[cell.algorithm]["color"]
        spread = np.linspace(-0.22, 0.22, len(cell.gaps) + 2)[1:-1]
        axes.plot(place + spread, cell.gaps, "o", color=colour, alpha=0.6, markersize=4)
        axes.plot([place - 0.33, place + 0.33], [np.median(cell.gaps)] * 2, color=colour)
    labels = [literal(cell.algorithm, 18) for cell in cells]
    slanted: Any = {"rotation": 30, "ha": "right"} if sum(map(len, labels)) > 36 else {}
    axes.set_xticks(range(len(cells)), labels, **slanted)
    axes.set_xlim(-0.6, len(cells) - 0.4)
    _gap_axis(axes, [cell.gaps for cell in cells])
    axes.grid(False, axis="x")


def time_to_target(axes: Axes, cells: Sequence[Cell], styles: Styles) -> None:
    share = 100 * (cells[0].target - cells[0].reference) / (abs(cells[0].reference) or 1)
    axes.set_title(f"Runs that have come within {share:.3g}%")
    times = _time_axis(axes, cells)
    for cell in cells:
        reached = 100 * (cell.times_to_target()[:, None] <= times).mean(axis=0)
        axes.step(times, reached, where="post", **styles[cell.algorithm])
    axes.set(ylim=(-3, 103), ylabel="runs (%)")


def diversity(axes: Axes, cells: Sequence[Cell], styles: Styles) -> None:
    """Restarts come at different times in each run, so one run shows more than a mean would."""
    axes.set_title("Edge entropy of the population, first seed")
    _time_axis(axes, cells)
    drawn = [cell for cell in cells if any(value for _, value in cell.runs[0].entropy)]
    for cell in drawn:
        axes.plot(*np.array(cell.runs[0].entropy).T, **styles[cell.algorithm])
    if not drawn:
        axes.text(0.5, 0.5, "no population", ha="center", transform=axes.transAxes, color="grey")
    axes.set(ylabel="nats", ylim=(0, None))
    axes.yaxis.set_major_locator(MaxNLocator(5))


Chart = Callable[[Axes, Sequence[Cell], Styles], None]
CHARTS: tuple[Chart, ...] = (convergence, distribution, time_to_target, diversity)


def styles_for(algorithms: Sequence[str]) -> Styles:
    return {name: line_style(i) for i, name in enumerate(algorithms)}


def overview(cells: Sequence[Cell], styles: Styles) -> Figure:
    """All four charts, under one legend."""
    labels = [literal(cell.algorithm) for cell in cells]
    columns = max(min(len(cells), 110 // (max(map(len, labels)) + 8)), 1)
    legend_height = 0.2 * math.ceil(len(cells) / columns)
    height = 7.2 + legend_height
    figure = Figure((10, height))
    margins = {"left": 0.07, "right": 0.98, "bottom": 0.55 / height, "top": 6.55 / height}
    grid = figure.subplots(2, 2, gridspec_kw=margins | {"hspace": 0.48, "wspace": 0.2})
    for axes, chart in zip(grid.flat, CHARTS, strict=True):
        axes.grid(True)
        chart(axes, cells, styles)
    handles = [Line2D([], [], **styles[cell.algorithm]) for cell in cells]
    title = literal(cells[0].instance)
    figure.legend(handles, labels, loc="upper center", ncols=columns, frameon=False, title=title)
    return figure
