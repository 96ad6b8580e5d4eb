"""Everything that is made from a result folder: tables, figures, best tours and `report.html`."""

import base64
import re
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import yaml
from matplotlib.figure import Figure

from ..campaign.statistics import Analysis, Cell
from ..campaign.store import VERSION, Record, Store
from ..drawing.maps import draw_tour, flatten
from ..drawing.style import render, styled
from ..errors import blaming
from ..formats.archives import load_archive
from ..formats.cells import as_csv, show_length
from ..formats.files import replacing, write_text
from ..formats.tours import as_tsplib_tour
from . import charts, tables
from .ioh import export_ioh
from .verdict import verdict

CHARTED_INSTANCES = 20
_LISTED_FAILURES = 20
_ORIGINS = {
    "optimal": "the published optimum",
    "best-known": "the best published length",
    "given": "given in the config",
    None: "the best of these runs",
}
Summaries = list[dict[str, Any]]


def publish(analysis: Analysis, folder: Path) -> Summaries:
    """Write it all; return the rows of the summary."""
    summaries = [tables.summarise(cell) for cell in analysis.all_cells]
    table = tables.full_table(summaries, analysis.manifest["baseline"])
    write_text(folder / "results.csv", as_csv(tables.run_rows(analysis)))
    rows = [list(row.values()) for row in summaries]
    write_text(folder / "summary.csv", as_csv([*map(list, summaries[:1]), *rows]))
    write_text(folder / "summary.md", tables.as_markdown(table))
    write_text(folder / "summary.tex", tables.as_latex(table))
    export_ioh(analysis, folder / "iohanalyzer.zip")
    _clear_pictures(folder)
    entries = [e for e in analysis.manifest["instances"] if e["name"] in analysis.cells]
    with styled(), np.errstate(invalid="ignore"):
        sections = [_section(analysis, summaries, e, i, folder) for i, e in enumerate(entries, 1)]
    write_text(folder / "report.html", _page(analysis, sections))
    return summaries


def _clear_pictures(folder: Path) -> None:
    """Remove what an earlier report made, and nothing that a user may have put beside it."""
    for name in ("figures", "tours"):
        (folder / name).mkdir(exist_ok=True)
        for path in (folder / name).iterdir():
            if re.fullmatch(
                r"\d{2,}-[\w-]*-(charts\.svg|charts\.pdf|tour\.svg|best\.tour)", path.name
            ):
                path.unlink()


def _embed(figure: Figure, stem: Path, kinds: tuple[str, ...]) -> str:
    """Save a figure, and give its SVG as an address, where no name in it can act as markup."""
    images = {kind: render(figure, kind) for kind in kinds}
    for kind, image in images.items():
        with replacing(stem.with_name(f"{stem.name}.{kind}")) as file:
            file.write(image)
    return "data:image/svg+xml;base64," + base64.b64encode(images["svg"]).decode()


def _section(
    analysis: Analysis, summaries: Summaries, entry: Record, number: int, folder: Path
) -> dict[str, Any]:
    name, cells = entry["name"], analysis.cells[entry["name"]]
    stem = f"{number:02}-{re.sub(r'[^A-Za-z0-9]+', '-', name).strip('-')[:40]}"
    best = min(cells, key=lambda cell: cell.lengths.min()).best_run
    assert best.tour is not None and best.length is not None
    text = as_tsplib_tour(name, best.tour.tolist(), best.length)
    write_text(folder / "tours" / f"{stem}-best.tour", text)
    own = [row for row in summaries if row["instance"] == name]
    section = entry | {
        "table": tables.full_table(own, analysis.manifest["baseline"], omit=("instance",)),
        "reference": show_length(cells[0].reference),
        "origin": _ORIGINS[entry["reference_status"]],
        "best": best,
        "best_length": show_length(best.length),
        "phases": _phase_table(cells),
    }
    if number > CHARTED_INSTANCES or not np.isfinite(cells[0].reference):
        return section
    figure = charts.overview(cells, charts.styles_for(analysis.manifest["algorithms"]))
    section["charts"] = _embed(figure, folder / "figures" / f"{stem}-charts", ("svg", "pdf"))
    path = Store(folder).points_path(entry["fingerprint"])
    if path.exists():
        with blaming(path):
            places = flatten(load_archive(path, "points", VERSION)[1]["points"], entry["metric"])
        figure = Figure((6, 5))
        draw_tour(figure.add_axes((0, 0, 1, 1)), places, best.tour, entry["open"])
        section["map"] = _embed(figure, folder / "figures" / f"{stem}-tour", ("svg",))
    return section


def _phase_table(cells: list[Cell]) -> tables.Table:
    phases = list(dict.fromkeys(name for cell in cells for run in cell.runs for name in run.phases))
    rows = []
    for cell in cells:
        totals = [
            sum(r.phases.get(name, {}).get("seconds", 0) for r in cell.runs) for name in phases
        ]
        rows.append([cell.algorithm, *(f"{t / len(cell.runs):.3f}" if t else "" for t in totals)])
    return ["algorithm", *phases], rows


def _page(analysis: Analysis, sections: list[dict[str, Any]]) -> str:
    finished = [run for run in analysis.runs if run.status == "ok"]
    settings = {run.algorithm: run for run in reversed(finished)}
    machines = Counter(
        f"{run.machine['processor']}, {run.machine['cores']} cores, {run.machine['system']}; "
        + ", ".join(f"{name} {number}" for name, number in run.versions.items())
        for run in finished
    )
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("hga.report", "."), autoescape=True, trim_blocks=True
    )
    return environment.get_template("report.html").render(
        manifest=analysis.manifest,
        verdict=verdict(analysis),
        ranking=analysis.ranking,
        sections=sections,
        charted=CHARTED_INSTANCES,
        finished=len(finished),
        failed=analysis.failed[:_LISTED_FAILURES],
        machines=machines,
        settings={
            name: (run.instance, yaml.safe_dump(run.settings, sort_keys=False, allow_unicode=True))
            for name, run in reversed(settings.items())
        },
    )
