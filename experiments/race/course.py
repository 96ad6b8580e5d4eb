"""An instance as the race sees it, read and measured without any code of the entrants."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

_PUBLISHED = Path(__file__).parents[2] / "hga" / "problem" / "catalogue.csv"
_METRICS = ("EUC_2D", "CEIL_2D")


@dataclass(frozen=True)
class Course:
    """A two-dimensional TSPLIB instance and its published length."""

    name: str
    path: Path
    metric: str
    points: NDArray[np.float64]
    optimum: int

    @classmethod
    def read(cls, path: Path) -> "Course":
        head, body = path.read_text().split("NODE_COORD_SECTION")
        metric = next(name for name in _METRICS if name in head)
        points = np.array(body.replace("EOF", "").split(), float).reshape(-1, 3)[:, 1:]
        with _PUBLISHED.open() as rows:
            optimum = next(r["length"] for r in csv.DictReader(rows) if r["name"] == path.stem)
        return cls(path.stem, path, metric, points, int(optimum))

    def distances(self, a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.int64]:
        exact = np.sqrt(((a - b) ** 2).sum(axis=-1))
        return (np.ceil(exact) if self.metric == "CEIL_2D" else exact + 0.5).astype(np.int64)

    def measure(self, tour: list[int]) -> int:
        """The length of a tour of 0-based cities, which must visit each city once."""
        if sorted(tour) != list(range(len(self.points))):
            raise ValueError(f"not a tour of {self.name}")
        stops = self.points[tour]
        return int(self.distances(stops, np.roll(stops, 1, axis=0)).sum())

    def as_tsplib(self, shift: int = 0) -> str:
        """The instance as text, numbered from city `shift` on."""
        points = np.roll(self.points, -shift, axis=0).tolist()
        rows = "".join(f"{i} {x!r} {y!r}\n" for i, (x, y) in enumerate(points, 1))
        return (
            f"NAME : course\nTYPE : TSP\nDIMENSION : {len(points)}\n"
            f"EDGE_WEIGHT_TYPE : {self.metric}\nNODE_COORD_SECTION\n{rows}EOF\n"
        )
