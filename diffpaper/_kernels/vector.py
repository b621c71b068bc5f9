"""A numba type for 64 bytes at once, with load, store and the bitwise operators.

It is LLVM's generic `<8 x i64>`, which becomes one AVX-512 register, two of AVX2, or four of SSE2 or NEON.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

VECTOR, LANES = 64, 8  # In bytes, and in 64-bit words.
_LLVM = ir.VectorType(ir.IntType(64), LANES)

Vector = Any  # Exists only inside compiled code.


class _VectorType(types.Type):
    pass


_vector = _VectorType("diffpaper.Vector")
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _LLVM))


def _pointer(context: Any, builder: Any, signature: Any, array: Any, at: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, array).data
    return builder.bitcast(builder.gep(data, [at]), _LLVM.as_pointer())


@intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    """Read a vector from `array[at]` on, unchecked."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, *args[:2]), align=1)

    return _vector(array, types.intp), build


@intrinsic
def store(_: Any, array: Any, at: Any, value: Any) -> Any:
    """Write a vector from `array[at]` on, unchecked."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _pointer(context, builder, signature, *args[:2]), align=1)

    return types.void(array, types.intp, _vector), build


@intrinsic
def copy(_: Any, array: Any, to: Any, source: Any, length: Any) -> Any:
    """Copy `length` items within an array, unchecked; a constant length needs no call or loop."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        ends = [_pointer(context, builder, signature, args[0], at) for at in args[1:3]]
        cgutils.raw_memcpy(builder, *ends, args[3], array.dtype.bitwidth // 8)

    return types.void(array, types.intp, types.intp, types.intp), build


@intrinsic
def splat(_: Any, word: Any) -> Any:
    """A vector with `word` in every lane; -1 sets every bit."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(_LLVM(None), args[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _vector(types.int64), build


def _define(operation: Callable[..., Any], instruction: str, arity: int = 2) -> None:
    """Have an operator on vectors compile to one LLVM instruction."""
    type_callable(operation)(lambda _: lambda a, b=_vector: _vector if a == b == _vector else None)
    lower = lower_builtin(operation, *[_VectorType] * arity)
    lower(lambda context, builder, signature, args: getattr(builder, instruction)(*args))


_define(operator.and_, "and_")
_define(operator.or_, "or_")
_define(operator.xor, "xor")
_define(operator.lshift, "shl")
_define(operator.rshift, "lshr")
_define(operator.invert, "not_", arity=1)
