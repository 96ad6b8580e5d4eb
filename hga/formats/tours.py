"""Tours in and out: TSPLIB tours, and routes as tables."""

import csv
import io
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, blaming
from ..problem.arrays import check_permutation
from ..problem.instance import Instance, SourceRows, legs, source_rows
from .cells import as_csv, printable
from .files import write_text
from .text import read_text
from .tsplib import Field, is_tsplib, split_fields

_TABLES = {".csv": ",", ".tsv": "\t"}
_NUMBER = "city_number"


def read_tour(path: str | os.PathLike[str], instance: Instance) -> NDArray[np.int64]:
    """The 0-based cities of a TSPLIB tour, a route table of ours, or a bare list of numbers."""
    with blaming(path):
        text = read_text(Path(path))
        if is_tsplib(text):
            section = split_fields(text).get("TOUR_SECTION")
            if section is None:
                raise InputError("TOUR_SECTION is missing")
        elif _NUMBER in text.partition("\n")[0]:
            section = Field(2, _route_numbers(text))
        else:
            section = Field(1, text.translate(str.maketrans(",;[]", "    ")))
        numbers = section.integers()
        while len(numbers) and numbers[-1] == -1:
            numbers = numbers[:-1]
        try:
            return check_permutation(numbers, instance.size, first=int(0 not in numbers))
        except InputError as error:
            raise InputError(f"not a tour of {instance.name}: {error}") from None


def _route_numbers(text: str) -> str:
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        rows = csv.DictReader(io.StringIO(text), delimiter=delimiter)
        return "\n".join(row.get(_NUMBER) or "" for row in rows)
    except csv.Error as error:
        raise InputError(f"not a route table: {error}") from None


def write_tour(path: str | os.PathLike[str], instance: Instance, tour: ArrayLike) -> None:
    """Write a route table if the path ends in .csv or .tsv, and else a TSPLIB tour."""
    length, cities, path = instance.length(tour), np.asarray(tour), Path(path)
    if delimiter := _TABLES.get(path.suffix.lower()):
        write_text(path, as_csv(_route(instance, cities), delimiter), "utf-8-sig")
    else:
        write_text(path, as_tsplib_tour(instance.name, cities.tolist(), length))


def as_tsplib_tour(name: str, cities: list[int], length: float) -> str:
    numbers = "\n".join(str(city + 1) for city in cities)
    return (
        f"NAME : {printable(name)}\nCOMMENT : Length = {length}\nTYPE : TOUR\n"
        f"DIMENSION : {len(cities)}\nTOUR_SECTION\n{numbers}\n-1\nEOF\n"
    )


def _route(instance: Instance, tour: NDArray[Any]) -> list[list[Any]]:
    """The user's rows in visiting order, each with the leg that leaves it."""
    headings, rows = source_rows(instance) or _describe(instance)
    width = max([len(headings), *map(len, rows)])
    headings = headings + [f"column_{i + 1}" for i in range(len(headings), width)]
    costs = legs(instance, tour).tolist() + [0] * instance.open
    table: list[list[Any]] = [["visit", _NUMBER, *headings, "leg_length", "distance_so_far"]]
    so_far = 0
    for visit, (city, leg) in enumerate(zip(tour.tolist(), costs, strict=True), 1):
        table.append([visit, city + 1, *rows[city], *[""] * (width - len(rows[city])), leg, so_far])
        so_far += leg
    return table


def _describe(instance: Instance) -> SourceRows:
    headings: list[str] = []
    columns = []
    if instance.names:
        headings, columns = ["name"], [list(instance.names)]
    if instance.coordinates is not None:
        on_globe = instance.metric in ("great-circle", "GEO", "GEOM")
        headings += (
            ["latitude", "longitude"] if on_globe else "xyz"[: instance.coordinates.shape[1]]
        )
        columns += [list(map(repr, axis)) for axis in instance.coordinates.T.tolist()]
    return SourceRows(headings, [[column[i] for column in columns] for i in range(instance.size)])
