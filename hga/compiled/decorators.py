"""`@kernel` marks compiled code that Python calls; `@step` and `@inline` mark what kernels call.

None of them can allocate. That spares every reference count, which threads would fight over.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from ..folders import cache_folder

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def _kernel_folder() -> str | None:
    """Where compiled kernels are kept, or None if nowhere can be written.

    numba notices edits to a kernel's own file only, so the folder is named after all of them.
    """
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if path.parent.name == "compiled" or b"from ..compiled import" in source:
            digest.update(source)
    homes = (
        numba.config.CACHE_DIR,
        cache_folder() / "kernels",
        Path(__file__).parent / "__pycache__",
    )
    for home in filter(None, homes):
        folder = Path(home, digest.hexdigest()[:16])
        try:
            os.makedirs(folder, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


def kernel(function: _Function) -> _Function:
    """Compile on first call, keep the result on disk, and run without the GIL."""
    return _compile(function, nogil=True)


def brief_kernel(function: _Function) -> _Function:
    """A kernel that keeps the GIL, because it ends sooner than another thread could wake."""
    return _compile(function, nogil=False)


def _compile(function: _Function, nogil: bool) -> _Function:
    folder, users_folder = _kernel_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or users_folder
    try:
        compiled = numba.njit(cache=folder is not None, nogil=nogil, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    return cast(_Function, compiled)


def step(function: _Function) -> _Function:
    """Let kernels call a function."""
    return cast(_Function, register_jitable(forceinline=False, **_OPTIONS)(function))


def inline(function: _Function) -> _Function:
    """Let kernels call a function that is small and hot enough to be inlined everywhere."""
    return cast(_Function, register_jitable(forceinline=True, **_OPTIONS)(function))
