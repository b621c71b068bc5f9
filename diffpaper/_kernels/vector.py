"""A numba type for 64 bytes at once, with load, store and the bitwise operators.

It is LLVM's generic `<8 x i64>`, which becomes one AVX-512 register, two of AVX2, or four of SSE2 or NEON.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

VECTOR = 64
_LLVM = ir.VectorType(ir.IntType(64), VECTOR // 8)

Vector = Any  # Exists only inside compiled code.


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="diffpaper.Vector")


_vector = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _LLVM)


def _pointer(context: Any, builder: Any, signature: Any, array: Any, at: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, array).data
    return builder.bitcast(builder.gep(data, [at]), _LLVM.as_pointer())


@intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    """Read `array[at : at + VECTOR]` from a flat uint8 array, unchecked."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, *args[:2]), align=1)

    return _vector(array, types.intp), build


@intrinsic
def store(_: Any, array: Any, at: Any, value: Any) -> Any:
    """Write `array[at : at + VECTOR]` in a flat uint8 array, unchecked."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _pointer(context, builder, signature, *args[:2]), align=1)

    return types.void(array, types.intp, _vector), build


@intrinsic
def copy(_: Any, array: Any, to: Any, source: Any, length: Any) -> Any:
    """Copy `length` bytes within a flat uint8 array, unchecked; a constant length needs no call or loop."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        ends = [_pointer(context, builder, signature, args[0], at) for at in args[1:3]]
        cgutils.raw_memcpy(builder, *ends, args[3], 1)

    return types.void(array, types.intp, types.intp, types.intp), build


@intrinsic
def splat(_: Any, bit: Any) -> Any:
    """A vector whose every bit is `bit`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(args[0], _LLVM([-1] * _LLVM.count), _LLVM(None))

    return _vector(types.boolean), build


@intrinsic
def move_bit(_: Any, vector: Any, source: Any, to: Any) -> Any:
    """In every byte, move bit number `source` to bit number `to` and clear the rest."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def in_every_word(word: Any) -> Any:
            first = builder.insert_element(_LLVM(None), word, ir.IntType(32)(0))
            return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), _LLVM.count)(None))

        lowest = in_every_word(_LLVM.element(0x0101010101010101))
        bits = builder.and_(builder.lshr(args[0], in_every_word(args[1])), lowest)
        return builder.shl(bits, in_every_word(args[2]))

    return _vector(_vector, types.int64, types.int64), build


def _define(operation: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        return _vector(a, b), lambda context, builder, signature, args: getattr(builder, instruction)(*args)

    # numba wants the same signature on both functions, and a lambda cannot be annotated.
    overload(operation)(lambda a, b: (lambda a, b: apply(a, b)) if a == b == _vector else None)


_define(operator.and_, "and_")
_define(operator.or_, "or_")
_define(operator.xor, "xor")
overload(operator.invert)(lambda a: (lambda a: a ^ splat(True)) if a == _vector else None)
