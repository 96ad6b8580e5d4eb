"""An export for IOHanalyzer, in IOHprofiler's layout. One "evaluation" is one millisecond."""

import json
import math
import zipfile
from pathlib import Path
from typing import Any

from ..campaign.statistics import Analysis, Cell
from ..formats.files import replacing


def _milliseconds(seconds: float) -> int:
    return max(math.ceil(seconds * 1000), 1)


def _describe(cell: Cell, number: int, cities: int) -> tuple[dict[str, Any], str]:
    runs, lines = [], []
    for run, seconds in zip(cell.runs, cell.seconds, strict=True):
        points = {_milliseconds(time): length for time, length in run.trace}
        best: dict[str, Any] = {"evals": max(points), "y": run.length, "x": []}
        points[end := max(_milliseconds(seconds), *points)] = run.trace[-1][1]
        runs.append({"instance": 1, "evals": end, "best": best})
        lines += ["evaluations raw_y", *(f"{time} {length}" for time, length in points.items())]
    path = f"data_f{number}/IOHprofiler_f{number}_DIM{cities}.dat"
    return {
        "version": "0.3.18",
        "suite": "TSP",
        "function_id": number,
        "function_name": cell.instance,
        "maximization": False,
        "algorithm": {"name": cell.algorithm, "info": "hga; evaluations are milliseconds"},
        "attributes": ["evaluations", "raw_y"],
        "scenarios": [{"dimension": cities, "path": path, "runs": runs}],
    }, "\n".join(lines) + "\n"


def export_ioh(analysis: Analysis, path: Path) -> None:
    algorithms = {name: i for i, name in enumerate(analysis.manifest["algorithms"], 1)}
    with replacing(path) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, entry in enumerate(analysis.manifest["instances"], 1):
            for cell in analysis.cells.get(entry["name"], ()):
                meta, data = _describe(cell, number, entry["cities"])
                folder = f"algorithm_{algorithms[cell.algorithm]}"
                archive.writestr(f"{folder}/IOHprofiler_f{number}.json", json.dumps(meta))
                archive.writestr(f"{folder}/{meta['scenarios'][0]['path']}", data)
