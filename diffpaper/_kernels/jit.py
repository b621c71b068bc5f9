"""How this package has numba compile its functions: late, once, and only what a call needs.

Most of this file shortens the wait at a reader's first call. None of it changes a result.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from functools import cache
from typing import Any

from numba import config, njit, typeof, types
from numba.core import event
from numba.extending import intrinsic, overload, typeof_impl

from .._shared.progress import COMPILING, is_silenced
from .cache import keep_on_disk, renamed

_OPTIONS = {
    # Nothing compiled allocates, so arrays need no reference counts, which are slow to compile.
    "_nrt": False,
    # numba would also compile an entry point for C, which nobody calls.
    "no_cfunc_wrapper": True,
}
# A function that only compiled code calls needs no entry point for Python either.
_INNER_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True}

# Decorators for functions that only compiled code calls. An `inline` function is copied into its caller,
# where the layout's constants simplify it and vectors stay in registers.
inner = njit(**_INNER_OPTIONS, forceinline=False)
inline = njit(**_INNER_OPTIONS, forceinline=True)

_KERNELS: list[Any] = []  # What numba has made of the functions with the decorator `kernel`.


class Constant(int):
    """A number that is part of a kernel's type: the kernel is compiled anew for each value.

    The compiler then knows the number of dimensions, say, and can unroll the loops over them.
    """


def _constants_in(argument: Any) -> tuple[int, ...]:
    if not isinstance(argument, tuple):
        return ()
    return tuple([field for field in argument if type(field) is Constant])


def with_constants(cls: Any) -> Any:
    """Have numba heed the `Constant` fields of a named tuple, which it would take for any integers."""
    known_types: dict[tuple[int, ...], Any] = {}  # To find the fields' types anew would slow every call.

    def type_of_field(field: Any) -> Any:
        if isinstance(field, Constant):
            return types.literal(int(field))
        return typeof(field)

    @typeof_impl.register(cls)
    def type_of(fields: Any, _: Any) -> Any:
        constants = _constants_in(fields)
        if constants not in known_types:
            known_types[constants] = types.NamedTuple([type_of_field(field) for field in fields], cls)
        return known_types[constants]

    return cls


def constant_of(tuple_type: Any, name: str) -> int:
    """While numba compiles: the value of a `Constant` field, from the type of its named tuple."""
    return int(tuple_type[tuple_type.fields.index(name)].literal_value)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """The decorator for a function that Python calls.

    The function is compiled at its first call and kept on disk. While it runs it releases Python's global
    lock (the GIL), so that threads can run it side by side.
    """

    @cache
    def compiled_for(constants: tuple[int, ...]) -> Any:
        if config.DISABLE_JIT:
            raise RuntimeError("diffpaper's kernels cannot run uncompiled: unset NUMBA_DISABLE_JIT")
        dispatcher = njit(**_OPTIONS, nogil=True)(renamed(function, constants))
        keep_on_disk(dispatcher)
        _KERNELS.append(dispatcher)
        return dispatcher

    def call(*arguments: Any) -> Any:
        constants = sum(map(_constants_in, arguments), start=())  # This joins the tuples.
        return compiled_for(constants)(*arguments)

    return call


def only_if(**wanted: int) -> Callable[[Callable[..., int | None]], Any]:
    """The decorator for a function that only some layouts need. The layout is its second argument.

    If the layout's constants have the `wanted` values, the function is inlined. Otherwise a call does
    nothing and gives 0. A plain `if` would run as fast, but numba would first compile the unused branch.
    """

    def decorate(function: Any) -> Any:
        def choose(*argument_types: Any) -> Any:
            layout_type = argument_types[1]
            if all(constant_of(layout_type, name) == value for name, value in wanted.items()):
                return function
            return lambda *_: 0

        overload(function, jit_options={**_INNER_OPTIONS, "forceinline": True}, strict=False)(choose)
        return function

    return decorate


@intrinsic
def never_inline(_: Any) -> Any:
    """Keep the calling function out of line. Copies of a large one in its callers take long to compile."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.function.attributes.add("noinline")

    return types.void(), build


class _CompileNotice(event.Listener):
    """Say once why there is a wait for a kernel. numba reports only what it has not found in its cache.

    `step` inside a reader's function gets no notice: that is compiled in every process, and not just once.
    """

    said = False

    def on_start(self, event: Any) -> None:
        if self.said or event.data["dispatcher"] not in _KERNELS:
            return
        self.said = True
        if not is_silenced():
            logging.getLogger("diffpaper").warning(COMPILING)

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
