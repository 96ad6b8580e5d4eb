"""A choice without a branch, for inner loops in which the processor could not predict one."""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.extending import intrinsic


@intrinsic
def _choose(_: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return types.int64(types.boolean, types.int64, types.int64), generate


choose = cast(Callable[[bool, int, int], int], _choose)
"""In a kernel: `if_true if condition else if_false`, for whole numbers. Both are computed."""
