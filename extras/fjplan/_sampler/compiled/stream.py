"""Uniform, exponential and normal numbers, made in blocks with the processor's vector instructions.

A stream holds LANES independent copies of the SFC64 generator, which NumPy has too. They advance in
step, in loops without a branch or a call, and fill a stock of each kind of number.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from numba import from_dtype, int64

from .arrays import aligned_zeros
from .jit import call_at, compiled_apart, fma, inlined

LANES = 32
_ROUNDS, _SEEDING_ROUNDS = 16, 12
STOCK = _ROUNDS * LANES
UNIFORMS, EXPONENTIALS, NORMALS = range(3)

Stream = Any  # a record of this type
_STREAM = np.dtype(
    [
        ("stock", float, (3, STOCK)),
        ("raw", np.uint64, STOCK),
        ("exponent", float, STOCK),
        *((name, np.uint64, LANES) for name in "abc"),  # with the counter, SFC64's state
        ("counter", np.uint64),
        ("left", np.uint64, 3),  # of each stock
        ("restock", np.uint64),  # the address of `_restock` in this process
    ],
    align=True,
)

_FRACTION_BITS = np.uint64(52)
_FRACTION = np.uint64(2**52 - 1)
_ONE, _ROOT_HALF, _TWO_TO_52 = np.array([1, math.sqrt(0.5), 2**52]).view(np.uint64)
# 2 atanh(s) / s in powers of s^2, for |s| < 0.172. These are the minimax coefficients of fdlibm.
_ATANH = (
    2.0,
    0.6666666666666735130,
    0.3999999999940941908,
    0.2857142874366239149,
    0.2222219843214978396,
    0.1818357216161805012,
    0.1531383769920937332,
    0.1479819860511658591,
)
# sin(x) / x in powers of x^2, the highest first.
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in reversed(range(11)))


def new_stream(seed: np.random.SeedSequence) -> Stream:
    """Seeded as NumPy seeds SFC64, with three words of the seed's output for each lane."""
    stream = aligned_zeros(_STREAM, 1)[0]
    words = seed.generate_state(3 * LANES, np.uint64).reshape(LANES, 3)
    stream["a"], stream["b"], stream["c"], stream["counter"] = *words.T, 1
    stream["restock"] = _compiled_restock().address
    return stream


@inlined
def uniform(rng: Stream) -> float:
    return rng.stock[UNIFORMS, take(rng, UNIFORMS, 1)]


@inlined
def exponential(rng: Stream) -> float:
    return rng.stock[EXPONENTIALS, take(rng, EXPONENTIALS, 1)]


@inlined
def normal(rng: Stream) -> float:
    return rng.stock[NORMALS, take(rng, NORMALS, 1)]


@inlined
def take(rng: Stream, kind: int, count: int) -> np.uint64:
    """Where in the stock ``count`` fresh numbers start. Read them before taking more."""
    if rng.left[kind] < np.uint64(count):
        call_at(rng.restock, rng, kind)
    rng.left[kind] -= np.uint64(count)
    return rng.left[kind]


@cache
def _compiled_restock() -> Any:
    return compiled_apart(_restock, from_dtype(_STREAM), int64)


def _restock(rng: Stream, kind: int) -> None:
    stock = rng.stock[kind]
    if rng.counter == 1:  # the seeding ends by dropping some words
        _advance(rng, _SEEDING_ROUNDS)
    _advance(rng, _ROUNDS)
    if kind == UNIFORMS:
        for i in range(STOCK):
            stock[i] = _fraction(rng.raw[i])
    else:  # two short loops overlap better in the processor than one long one
        for i in range(STOCK):
            rng.exponent[i], stock[i] = reduced(_fraction(rng.raw[i]))
        for i in range(STOCK):
            stock[i] = -log_of_reduced(rng.exponent[i], stock[i])
    if kind == NORMALS:  # Box and Muller (1958)
        _advance(rng, _ROUNDS)
        for i in range(STOCK):
            stock[i] = math.sqrt(2 * stock[i]) * sine(math.pi * (_fraction(rng.raw[i]) - 0.5))
    rng.left[kind] = STOCK


@inlined
def _advance(rng: Stream, rounds: int) -> None:
    """Fill ``raw`` with each lane's next words, a round after a round."""
    for first in range(0, rounds * LANES, 4 * LANES):
        raw, counter = rng.raw[first:], rng.counter
        for lane in range(LANES):
            a, b, c = rng.a[lane], rng.b[lane], rng.c[lane]
            for turn in range(4):  # the state stays in registers for these
                a, b, c, raw[turn * LANES + lane] = _sfc64(a, b, c, counter + np.uint64(turn))
            rng.a[lane], rng.b[lane], rng.c[lane] = a, b, c
        rng.counter += np.uint64(4)


@inlined
def _sfc64(a: Any, b: Any, c: Any, counter: Any) -> tuple[Any, Any, Any, Any]:
    """The next state, and a random word."""
    word = a + b + counter
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    return b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), rotated + word, word


@inlined
def _fraction(word: np.uint64) -> float:
    """The middle of one of 2^52 equal parts of (0, 1)."""
    return np.uint64((word >> np.uint64(12)) | _ONE).view(np.float64) - (1 - 2.0**-53)


@inlined
def reduced(x: float) -> tuple[float, float]:
    """Write x = 2^e m with m within a factor sqrt(2) of 1. Return e and s = (m - 1) / (m + 1)."""
    shifted = np.float64(x).view(np.uint64) + (_ONE - _ROOT_HALF)
    exponent = np.uint64((shifted >> _FRACTION_BITS) | _TWO_TO_52).view(np.float64) - (
        2.0**52 + 1023
    )
    m = np.uint64((shifted & _FRACTION) + _ROOT_HALF).view(np.float64)
    return exponent, (m - 1) / (m + 1)


@inlined
def log_of_reduced(exponent: float, s: float) -> float:
    """log x = e log 2 + 2 atanh(s), to a relative error below 1e-15.

    The series is summed in pairs (Estrin's scheme), so that few steps wait for one another.
    """
    c0, c2, c4, c6, c8, c10, c12, c14 = _ATANH
    s2 = s * s
    s4 = s2 * s2
    low = fma(fma(c6, s2, c4), s4, fma(c2, s2, c0))
    high = fma(fma(c14, s2, c12), s4, fma(c10, s2, c8))
    return fma(exponent, math.log(2), s * fma(high, s4 * s4, low))


@inlined
def sine(x: float) -> float:
    """sin(x), for x within pi / 2 of 0."""
    series = 0.0
    for coefficient in _SINE:
        series = fma(series, x * x, coefficient)
    return x * series
