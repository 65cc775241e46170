"""How numba compiles this package, and a few instructions to LLVM that it does not offer."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, njit, types
from numba.core.ccallback import CFunc
from numba.extending import intrinsic

from .cache import keep_on_disk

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
# For the few that make an array or lengthen a list, and so must count references after all.
allocating = njit(forceinline=True, error_model="numpy")


def require_compiler() -> None:
    if config.DISABLE_JIT:  # type: ignore[attr-defined]
        raise RuntimeError(
            "fjplan cannot sample or replay without numba's compiler, so unset NUMBA_DISABLE_JIT. "
            "To step through the algorithm in plain Python, use fjlib.sample"
        )


def compiled(function: Callable[..., Any]) -> Any:
    """A function that Python calls."""
    dispatcher: Any = njit(nogil=True, error_model="numpy")(function)
    keep_on_disk(dispatcher, function)
    return dispatcher


def compiled_apart(function: Callable[..., None], *arguments: Any) -> Any:
    """A function of a record and a number, to call by its ``address`` with `call_at`.

    numba compiles an ordinary function again within each of its callers, and of theirs.
    """
    callback: Any = CFunc(function, (arguments, types.void), {}, {"error_model": "numpy"})
    keep_on_disk(callback, function)
    callback.compile()
    return callback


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
