"""The random numbers: against NumPy's, against their laws, and on other processors."""

import os
import platform
import subprocess
import sys

import numpy as np
import pytest
from numba import njit
from numpy.random.bit_generator import ISeedSequence
from scipy import stats

from fjplan._sampler.compiled import stream
from fjplan._sampler.compiled.stream import EXPONENTIALS, LANES, NORMALS, STOCK, UNIFORMS

from support import ALPHA, assert_continuous_law, assert_mean

SEED = np.random.SeedSequence(1)


@njit
def fill(rng, kind, numbers, words):
    for i in range(len(numbers)):
        stream.take(rng, kind, STOCK)
        for j in range(STOCK):
            numbers[i, j], words[i, j] = rng.stock[kind, j], rng.raw[j]


def by_lane(kind, stocks):
    """The numbers and the raw words that they were last made from, one column per lane."""
    numbers, words = np.empty((stocks, STOCK)), np.empty((stocks, STOCK), np.uint64)
    fill(stream.new_stream(SEED), kind, numbers, words)
    return numbers.reshape(-1, LANES), words.reshape(-1, LANES)


class WordsOf(ISeedSequence):
    def __init__(self, lane):
        self.lane = lane

    def generate_state(self, n_words, dtype):
        return SEED.generate_state(n_words * LANES, dtype).reshape(LANES, -1)[self.lane]


def test_each_lane_is_numpys_sfc64():
    _, words = by_lane(UNIFORMS, 100)
    for lane in range(LANES):
        assert np.array_equal(words[:, lane], np.random.SFC64(WordsOf(lane)).random_raw(len(words)))


def test_exponentials_are_numpys_logarithms_of_the_uniforms():
    (uniforms, _), (exponentials, _) = by_lane(UNIFORMS, 4000), by_lane(EXPONENTIALS, 4000)
    assert np.abs(exponentials / -np.log(uniforms) - 1).max() < 1e-15


def test_the_logarithm_at_its_ends_and_seams():
    log = njit(lambda x: stream.log_of_reduced(*stream.reduced(x)))
    seams = np.outer(0.5 ** np.arange(1, 53), [1, np.sqrt(2)]).ravel()
    points = np.hstack([2.0**-53, 1 - seams, seams, *(np.nextafter(seams, to) for to in (0, 1))])
    assert np.abs([log(x) for x in points] / np.log(points) - 1).max() < 1e-15


@pytest.mark.parametrize(
    ("kind", "law"), [(UNIFORMS, stats.uniform), (EXPONENTIALS, stats.expon), (NORMALS, stats.norm)]
)
def test_laws_and_their_tails(kind, law):
    numbers = by_lane(kind, 2000)[0].ravel()
    assert_continuous_law(numbers, law.cdf)
    assert_mean(np.column_stack([numbers < law.ppf(1e-4), numbers > law.isf(1e-4)]), 1e-4)


@pytest.mark.parametrize("lag", [0, 1, 4])
def test_lanes_are_independent(lag):
    """No two are correlated, and neighbours fill a grid evenly."""
    uniforms, _ = by_lane(UNIFORMS, 4000)
    now, later = uniforms[: len(uniforms) - lag], uniforms[lag:]
    z = 12 * (now - 0.5).T @ (later - 0.5) / np.sqrt(len(now))
    z = z[np.triu_indices(LANES, 1)] if lag == 0 else z.ravel()
    assert stats.chi2.sf((z**2).sum(), z.size) > ALPHA
    assert 2 * stats.norm.sf(np.abs(z).max()) > ALPHA / z.size
    cells = (64 * np.floor(64 * now[:, ::2]) + 64 * later[:, 1::2]).astype(int)
    assert stats.chisquare(np.bincount(cells.ravel())).pvalue > ALPHA


RESULTS = """
import hashlib, fjplan as fj
unit, gamma = fj.Exponential(rate=1), fj.Gamma(shape=2.5, rate=2.5)
for net in (fj.Network(unit, [unit] * 2, [1.3, 2]), fj.Network(unit, [gamma, unit], servers=2)):
    for table in fj.sample(net, 2000, 1).to_frame(), fj.estimate(net, n=2000, seed=1).summary():
        print(hashlib.sha256(table.select_dtypes("number").to_numpy().tobytes()).hexdigest())
"""


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 processors")
@pytest.mark.parametrize("processor", ["haswell", "x86-64"], ids=["AVX2", "SSE2"])
def test_results_are_the_same_without_avx512(processor, tmp_path):
    held = {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    here, there = (
        subprocess.check_output([sys.executable, "-c", RESULTS], env=os.environ | extra).split()
        for extra in ({}, held)
    )
    assert here == there and len(set(here)) == 4
