"""What a key's place in a config says: whether its letter case counts, and if its value is text."""

from ..formats.options import InputOptions
from .schema import COMPONENT_KINDS, MIXED_KINDS, Checkpoint, Islands, Lk, Route, Settings, Stop

_SECTIONS = (Settings, Islands, Stop, Lk, Route, Checkpoint, InputOptions)
_EXPERIMENT_KEYS = "title instances algorithms defaults seeds baseline control target_gap grid"
_ENTRANT_KEYS = "source name group best_known settings"
_KEYS = {key for model in _SECTIONS for key in model.model_fields}
_KEYS |= {*_EXPERIMENT_KEYS.split(), *_ENTRANT_KEYS.split()}
_NAMES = {
    "route": ("start", "end", "fixed_edges"),
    "input": ("columns", "name_column", "cost_column", "part"),
    "instances": ("source", "name", "group"),
}


def fold_key(parents: tuple[str | int, ...], key: str) -> str:
    """Lower the letter case of hga's own keys. Users' names and parameters keep theirs."""
    parent = parents[-1] if parents else None
    folded = key.lower()
    if len(parents) > 1 and parents[-2] in MIXED_KINDS and str(parent).isdecimal():
        return folded if folded in ("name", "weight") else key
    is_users = parent in ("algorithms", "settings") or (
        parent in COMPONENT_KINDS and folded != "name"
    )
    return folded if folded in _KEYS and not is_users else key


def is_a_name(key: tuple[str | int, ...]) -> bool:
    """Tell whether the value there names something, and so is text however it looks."""
    words = tuple(part for part in key if not str(part).isdecimal())
    if len(words) < 2:
        return words in (("title",), ("baseline",))
    return words[-1] in _NAMES.get(str(words[-2]), ())


def may_be_a_number(key: tuple[str | int, ...]) -> bool:
    """Tell whether a plain whole number, in place of that name, counts cities or columns."""
    return "route" in key or "input" in key
