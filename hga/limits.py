"""Sizes past which input is refused. docs/inputs.md lists them."""

from .errors import InputError

CITIES = 5_000_000
MATRIX_CITIES = 20_000
BOUND_CITIES = 200_000
MAGNITUDE = 1e15
FILE_BYTES = 2**30
YAML_BYTES = 2**20
YAML_NODES = 100_000
YAML_DEPTH = 32
RUNS = 200_000
POPULATION_BYTES = 16 * 2**30
LIST_ENTRIES = 500_000_000


def check(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(f"{amount:,} {what} are more than the limit of {limit:,}")
