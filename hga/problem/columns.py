"""What the headings of a table of points mean."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError, quote, suggest

_ROLES = {
    "x": ("x", "easting"),
    "y": ("y", "northing"),
    "z": ("z",),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "long", "lng"),
}
_FILLERS = {"coord", "coords", "coordinate", "coordinates", "pos", "position", "deg", "degrees"}
_FILLERS |= {"mm", "cm", "m", "km", "gps"}
_NAMES = ("name", "label", "city", "town", "place", "location", "stop", "id", "node")


class Axes(NamedTuple):
    columns: list[int]
    metric: str


def plain(heading: object) -> str:
    """A heading without case, units and punctuation: `X-Coord (mm)` is `x`."""
    text = re.sub(r"\(.*?\)|\[.*?\]|coord\w*$", " ", str(heading).casefold())
    return " ".join(word for word in re.findall(r"[^\W_]+", text) if word not in _FILLERS)


def _holders(headings: Sequence[object]) -> dict[str, list[int]]:
    words = [plain(heading) for heading in headings]
    return {role: [i for i, w in enumerate(words) if w in _ROLES[role]] for role in _ROLES}


def mentions_axis(headings: Sequence[object]) -> bool:
    return any(_holders(headings).values())


def find_axes(headings: Sequence[object]) -> Axes | None:
    """The coordinate columns that the headings name, if they do."""
    holders = _holders(headings)
    plane, globe = holders["x"] and holders["y"], holders["latitude"] and holders["longitude"]
    if plane and globe:
        raise InputError("there are both x/y and latitude/longitude; choose with input.columns")
    if not (plane or globe):
        return None
    roles = [r for r in (("x", "y", "z") if plane else ("latitude", "longitude")) if holders[r]]
    for role in roles:
        if len(holders[role]) > 1:
            raise InputError(f"several columns are called {role}; choose with input.columns")
    return Axes([holders[role][0] for role in roles], "euclidean" if plane else "great-circle")


def find_name(headings: Sequence[object]) -> int | None:
    words = [plain(heading) for heading in headings]
    return next((words.index(name) for name in _NAMES if name in words), None)


def find_column(wanted: str | int, headings: Sequence[object], width: int) -> int:
    """A column that a setting gives by its heading, or by its number from 1."""
    known = [str(heading).strip().casefold() for heading in headings]
    if isinstance(wanted, int) and 1 <= wanted <= width:
        return wanted - 1
    if str(wanted).strip().casefold() not in known:
        raise InputError(f"there is no column {quote(wanted)}{suggest(wanted, known)}")
    return known.index(str(wanted).strip().casefold())


def align_labels(rows: Sequence[str], columns: Sequence[str]) -> list[int] | None:
    """For each row of a distance table, the column with its label; None if labels differ."""
    row_keys, column_keys = [[t.strip().casefold() for t in texts] for texts in (rows, columns)]
    if row_keys == column_keys:
        return list(range(len(rows)))
    place = {key: i for i, key in enumerate(column_keys)}
    if len(place) == len(columns) and sorted(row_keys) == sorted(column_keys):
        return [place[key] for key in row_keys]
    return None
