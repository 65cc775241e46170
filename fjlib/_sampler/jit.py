"""How numba compiles this package, and a few instructions to LLVM that it does not offer."""

import hashlib
from collections.abc import Callable
from functools import cache, partial
from importlib.resources import files
from typing import Any

from llvmlite import ir
from numba import cfunc, njit, types
from numba.extending import intrinsic

# These functions allocate nothing, so they need not count references to their many arrays. Only
# compiled code calls them, and compiling wrappers for Python would slow the first call. Without
# fastmath no sum is reordered, so the width of the processor's vectors changes no result.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
}
inlined = njit(forceinline=True, **_OPTIONS)
called = njit(forceinline=False, **_OPTIONS)
# The only way for such a function to return a slice. It also spares compiling a large one twice.
pasted = njit(inline="always", **_OPTIONS)


@cache
def source_digest() -> int:
    """Of every module here, and of the one from which they take the kinds of piece.

    numba's cache notices an edit only to the file of the function that it caches, but it does key
    on the values in a closure. So each cached function closes over this digest.
    """
    modules = [path for path in files(__package__).iterdir() if path.name.endswith(".py")]
    modules.append(files("fjlib") / "_pieces.py")
    text = b"".join(sorted(path.read_bytes() for path in modules))
    return int(hashlib.sha256(text).hexdigest()[:15], 16)


def compiled(function: Callable[..., Any]) -> Any:
    """A function that Python calls."""
    return _cached(partial(njit, nogil=True), function)


def compiled_apart(function: Callable[..., None], *arguments: Any) -> Any:
    """A function of a record and a number, to call by its ``address`` with `call_at`.

    numba compiles an ordinary function again within each of its callers, and of theirs.
    """
    return _cached(partial(cfunc, types.void(*arguments)), function)


def _cached(decorator: Callable[..., Any], function: Callable[..., Any]) -> Any:
    """The code is kept on disk if any folder for that is writable."""
    try:
        return decorator(cache=True, error_model="numpy")(function)
    except RuntimeError:
        return decorator(error_model="numpy")(function)


def _hint(attribute: str) -> Any:
    """A call that gives the calling function one of LLVM's attributes."""

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        builder.function.attributes.add(attribute)
        return context.get_dummy_value()

    return intrinsic(lambda _: (types.none(), generate))


never_inline = _hint("noinline")  # for a function that would bloat and slow its callers' loops
# For a loop over a few stations, where setting up vectors costs more than it saves. A function into
# which this one is inlined inherits the hint.
never_vectorise = _hint("noimplicitfloat")

_instruction: Callable[..., Any] = intrinsic  # callers leave out the first argument


@_instruction
def fma(_: Any, x: Any, y: Any, z: Any) -> Any:
    """x y + z, rounded once."""
    return types.float64(x, y, z), lambda _, builder, __, values: builder.fma(*values)


@_instruction
def call_at(_: Any, address: Any, record: Any, number: Any) -> Any:
    """Call a function that was `compiled_apart`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        target, *arguments = values
        function = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(builder.inttoptr(target, function.as_pointer()), arguments)
        return context.get_dummy_value()

    return types.none(types.uint64, record, types.int64), generate


@_instruction
def bits_of(_: Any, x: Any) -> Any:
    return types.uint64(types.float64), _reinterpret


@_instruction
def float_from(_: Any, bits: Any) -> Any:
    return types.float64(types.uint64), _reinterpret


def _reinterpret(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.bitcast(*values, context.get_value_type(signature.return_type))
