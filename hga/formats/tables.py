"""Telling a table of points from a table of distances."""

from ..errors import InputError
from ..problem.instance import Instance
from .distance_tables import find_square, parse_square, with_labels_first
from .grid import split_grid
from .options import InputOptions
from .point_tables import find_heading, parse_points


def parse_table(text: str, name: str, options: InputOptions) -> Instance:
    grid = split_grid(text, options)
    if options.kind == "points" or options.columns:
        return parse_points(grid, options, name)
    square = find_square(with_labels_first(grid))
    if square is None:
        if options.kind == "matrix":
            widest = max(map(len, grid.rows))
            raise InputError(f"{len(grid.rows)} rows of up to {widest} cells do not make a square")
        return parse_points(grid, options, name)
    if options.kind == "matrix" or square.is_labelled_twice:
        return parse_square(square, options, name)
    size = len(square.body.rows)
    if find_heading(grid, options) is not None or (size <= 3 and not square.has_idle_diagonal):
        return parse_points(grid, options, name)
    # Small squares may be points, and so may those whose diagonal looks like any other cells.
    if size == 1:
        return parse_points(grid, options, name)
    if size > 3 and (size > 5 or square.has_idle_diagonal or len(set(square.diagonal)) == 1):
        return parse_square(square, options, name)
    if size == 3 and (instance := parse_square(square, options, name)).symmetric:
        return instance
    raise InputError(
        f"these {size} rows may be points or distances; set input.kind to points or matrix"
    )
