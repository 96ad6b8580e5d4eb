"""What an experiment shows, in sentences."""

from collections import Counter

from ..campaign.statistics import LEVEL, Analysis


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def verdict(analysis: Analysis) -> list[str]:
    manifest, lines = analysis.manifest, []
    baseline = manifest["baseline"]
    for algorithm in manifest["algorithms"]:
        cells = [cell for cell in analysis.all_cells if cell.algorithm == algorithm]
        tally = Counter(cell.test.verdict for cell in cells if cell.test)
        if len(manifest["algorithms"]) == 1 and cells:
            mean = sum(cell.gaps.mean() for cell in cells) / len(cells)
            lines.append(
                f"{algorithm} ends {mean:.3f}% above the reference on average, over "
                f"{_count(len(cells), 'instance')}. There is no other algorithm to compare with."
            )
        elif tally:
            lines.append(f"{algorithm} against {baseline}: {_outcome(tally)}.")
    if any(cell.test and cell.test.smallest_p > LEVEL for cell in analysis.all_cells):
        lines.append(
            "With too few seeds, not even a clean sweep would be significant at the 5% level. "
            "Add seeds; the runs so far are kept."
        )
    if ranking := analysis.ranking:
        top = min(ranking.ranks.values())
        leaders = ", ".join(name for name, rank in ranking.ranks.items() if rank == top)
        test = "" if ranking.p is None else f"; Friedman p = {ranking.p:.2g}"
        lines.append(
            f"Best mean rank over {_count(ranking.instances, 'instance')}: {leaders} "
            f"({top:.2f}{test})."
        )
    return lines + _warnings(analysis)


def _outcome(tally: Counter[str]) -> str:
    phrases = {
        "better": "shorter tours on",
        "worse": "longer tours on",
        "no difference shown": "no difference shown on",
        "too few seeds": "too few seeds to conclude anything on",
    }
    parts = [f"{phrases[key]} {tally[key]}" for key in phrases if tally[key]]
    return f"{', '.join(parts)} of {_count(tally.total(), 'instance')}"


def _warnings(analysis: Analysis) -> list[str]:
    lines = []
    for cells in analysis.cells.values():
        stops = [cell.runs[0].settings["stop"] for cell in cells]
        if len({(stop["time_limit"], stop["generations"]) for stop in stops}) > 1:
            lines = ["The algorithms had different budgets; compare their times as well."]
    if analysis.failed:
        lines.append(f"{_count(len(analysis.failed), 'run')} failed, and no figure includes them.")
    if analysis.missing:
        lines.append(f"{_count(analysis.missing, 'run')} still to do; repeat `hga run` to finish.")
    return lines
