"""The numba type of a struct's arrays: a bare pointer with a shape.

A vector offers `len`, `v[i]` and `v[i, j]`, and nothing else. Unlike a numba array it has no
reference count and no negative indices, and it reads every integer as 64 bits, so that each
function is compiled once. `NUMBA_BOUNDSCHECK=1` checks its indices.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar, cast

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, make_attribute_wrapper, models, overload, register_model

_Array = TypeVar("_Array")


class VectorType(types.Type):
    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        self.widened = types.float64 if dtype == types.float64 else types.int64
        super().__init__(f"Vector({dtype}, {ndim})")


@register_model(VectorType)
class _VectorModel(models.StructModel):
    def __init__(self, manager: Any, vector: VectorType) -> None:
        data = types.CPointer(vector.dtype)
        members = [("data", data), ("rows", types.int64), ("columns", types.int64)]
        super().__init__(manager, vector, members)


make_attribute_wrapper(VectorType, "rows", "rows")


def tag(access: Any, kind: str) -> Any:
    """Tell LLVM that a load or store overlaps only others of its `kind`, as C's types do."""
    module = access.module
    zero = ir.IntType(64)(0)
    node = module.add_metadata([kind, module.add_metadata(["hga"]), zero])
    access.set_metadata("tbaa", module.add_metadata([node, node, zero]))
    return access


def _locate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector_type, index_type = signature.args[:2]
    vector = cgutils.create_struct_proxy(vector_type)(context, builder, arguments[0])
    if vector_type.ndim == 1:
        given = [(arguments[1], index_type)]
    else:
        given = list(zip(cgutils.unpack_tuple(builder, arguments[1]), index_type, strict=True))
    indices = [context.cast(builder, index, kind, types.int64) for index, kind in given]
    if config.BOUNDSCHECK:
        for index, extent in zip(indices, (vector.rows, vector.columns), strict=False):
            with cgutils.if_unlikely(builder, builder.icmp_unsigned(">=", index, extent)):
                context.call_conv.return_user_exc(builder, IndexError, ("index out of bounds",))
    offset = indices[0]
    if vector_type.ndim == 2:
        offset = builder.add(builder.mul(offset, vector.columns), indices[1])
    return builder.gep(vector.data, [offset], inbounds=True)


@intrinsic
def _load(_: Any, vector: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        item = builder.load(_locate(context, builder, signature, arguments))
        return context.cast(builder, tag(item, str(vector.dtype)), vector.dtype, vector.widened)

    return vector.widened(vector, index), generate


@intrinsic
def _store(_: Any, vector: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        item = context.cast(builder, arguments[2], value, vector.dtype)
        address = _locate(context, builder, signature, arguments)
        tag(builder.store(item, address), str(vector.dtype))

    return types.none(vector, index, value), generate


_INLINE = {"forceinline": True, "_nrt": False}


@overload(operator.getitem, jit_options=_INLINE, strict=False)
def _getitem(vector: Any, index: Any) -> Any:
    return (lambda vector, index: _load(vector, index)) if isinstance(vector, VectorType) else None


@overload(operator.setitem, jit_options=_INLINE, strict=False)
def _setitem(vector: Any, index: Any, value: Any) -> Any:
    if isinstance(vector, VectorType):
        return lambda vector, index, value: _store(vector, index, value)
    return None


@overload(len, jit_options=_INLINE, strict=False)
def _len(vector: Any) -> Any:
    return (lambda vector: vector.rows) if isinstance(vector, VectorType) else None


@intrinsic
def _view(_: Any, array: Any) -> Any:
    if array.layout != "C":
        return None
    vector_type = VectorType(array.dtype, array.ndim)

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        source = context.make_array(array)(context, builder, arguments[0])
        shape = cgutils.unpack_tuple(builder, source.shape)
        vector = cgutils.create_struct_proxy(vector_type)(context, builder)
        vector.data, vector.rows, vector.columns = source.data, shape[0], shape[-1]
        return vector._getvalue()

    return vector_type(array), generate


view = cast(Callable[[_Array], _Array], _view)
"""In a kernel: a contiguous array as a vector, good for as long as the caller keeps the array."""
