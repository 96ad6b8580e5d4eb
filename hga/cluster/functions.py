"""Getting a function of the calling program to another process: by its name, or else by value."""

import sys
from contextlib import ExitStack
from importlib.machinery import ModuleSpec
from typing import Any

from ..errors import InputError, quote


def _is_importable(name: str) -> bool:
    """Whether a new process with our `sys.path` would find this very module."""
    spec: ModuleSpec | None = None
    parts = name.split(".")
    for end in range(1, len(parts) + 1):
        path = None if spec is None else list(spec.submodule_search_locations or ())
        found = (finder.find_spec(".".join(parts[:end]), path) for finder in sys.meta_path)
        if (spec := next(filter(None, found), None)) is None:
            return False
    own = getattr(sys.modules.get(name), "__spec__", None)
    return name != "__main__" and own is not None and spec is not None and spec.origin == own.origin


def import_path(function: Any) -> str | None:
    module, name = getattr(function, "__module__", None), getattr(function, "__qualname__", "")
    is_there = getattr(sys.modules.get(module or ""), name, None) is function
    return f"{module}:{name}" if module and is_there and _is_importable(module) else None


def pickled(function: Any) -> bytes:
    import cloudpickle

    home = sys.modules.get(getattr(function, "__module__", None) or "")
    with ExitStack() as stack:
        if home is not None and not _is_importable(home.__name__):
            cloudpickle.register_pickle_by_value(home)
            stack.callback(cloudpickle.unregister_pickle_by_value, home)
        try:
            return cloudpickle.dumps(function)
        except Exception as error:
            problem = f"{quote(function)} cannot be sent to another process: {error}"
            raise InputError(problem) from None
