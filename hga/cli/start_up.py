"""What shortens the start of a command. A library must not do these to the program that uses it."""

import atexit
import gc
import sys
from importlib.util import LazyLoader, find_spec, module_from_spec

_GC_THRESHOLD = 200_000  # objects; at Python's 700, collecting slows imports and compilation
_UNUSED_BY_SCIPY = "f2py", "testing"


def collect_less_often() -> None:
    gc.set_threshold(_GC_THRESHOLD)
    atexit.register(gc.freeze)  # or Python would search all modules for garbage as it ends


def defer_numpy_extras() -> None:
    """scipy imports every part of numpy. These then load when they are first used."""
    import numpy

    for part in _UNUSED_BY_SCIPY:
        name = f"numpy.{part}"
        if name not in sys.modules and (spec := find_spec(name)) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            module = sys.modules[name] = vars(numpy)[part] = module_from_spec(spec)
            spec.loader.exec_module(module)
