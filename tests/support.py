"""Statistical assertions at four standard errors, and laws with independent descriptions."""

import contextlib
import doctest
import io
import itertools
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
from hypothesis import settings
from scipy import stats

import fjlib as fj
from fjlib.pieces import GAMMA, Pieces

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]
EXTRAS = ROOT / "extras"
ALPHA = 2 * stats.norm.sf(4)
QUANTITIES = ("sojourn", "waiting", "in_station", "unsynchronized", "gradient")
FEW_STARTS = 100  # exact draws; at a large pool, more would take most of a call's time
EXP = fj.Exponential(rate=1.0)


def fixed(value):
    return fj.Deterministic(value=value)


def rarely(chance, value, usual=EXP):
    return fj.Mixture(probs=[1 - chance, chance], laws=[usual, fixed(value)])


def markov(rates, **options):
    return fj.Network(EXP, [EXP] * len(rates), rates, **options)


def text(*lines):
    """A file with these lines."""
    return io.StringIO("\n".join(lines))


def mean_and_error(values):
    if isinstance(values, fj.Interval):
        return values.mean, values.standard_error
    values = np.asarray(values, float)  # NaN is the wait at a skipped station
    error = np.nanstd(values, axis=0, ddof=1) / np.sqrt((~np.isnan(values)).sum(axis=0))
    return np.nanmean(values, axis=0), error


def assert_mean(values, truth, truth_error=0.0):
    """Draws or an interval against a truth, which may itself be an estimate."""
    mean, error = mean_and_error(values)
    allowed = 4 * np.hypot(error, truth_error) + 1e-9 * np.abs(truth)
    assert np.all(np.abs(mean - truth) <= allowed), f"{mean} ± {error} is not {truth}"


def assert_same_mean(values, others):
    assert_mean(values, *mean_and_error(others))


def assert_coverage(intervals, truth):
    covered = sum(np.all(one.covers(truth)) for one in intervals)
    assert covered >= stats.binom.ppf(ALPHA, len(intervals), 0.95)


def assert_continuous_law(values, cdf):
    assert stats.kstest(values, cdf).pvalue > ALPHA


def assert_discrete_law(values, pmf):
    """Chi-square of whole numbers against pmf[0], pmf[1], ..., with rare values pooled."""
    expected = len(values) * np.asarray(pmf)
    observed = np.bincount(values, minlength=len(expected))[: len(expected)]
    common = expected >= 20
    observed, expected = observed[common], expected[common]
    if len(values) - expected.sum() > 1e-3:
        observed = np.append(observed, len(values) - observed.sum())
        expected = np.append(expected, len(values) - expected.sum())
    assert stats.chisquare(observed, expected).pvalue > ALPHA


def uniform_transform(low, high):
    return lambda s: (np.exp(-s * low) - np.exp(-s * high)) / (s * (high - low))


# Laws of mean 1: the law, its second moment, and E[exp(-s Y)], the last two worked out by hand.
LAWS = {
    "exponential": (fj.Exponential(mean=1), 2, lambda s: 1 / (1 + s)),
    "gamma below 1": (fj.Gamma(shape=0.4, rate=0.4), 3.5, lambda s: (1 + s / 0.4) ** -0.4),
    "gamma": (fj.Gamma(shape=2.5, rate=2.5), 1.4, lambda s: (1 + s / 2.5) ** -2.5),
    "erlang": (fj.Erlang(shape=4, rate=4), 1.25, lambda s: (1 + s / 4) ** -4),
    "hyperexponential": (
        fj.HyperExponential(probs=[0.9, 0.1], rates=[1.8, 0.2]),
        0.9 * 2 / 1.8**2 + 0.1 * 2 / 0.2**2,
        lambda s: 0.9 * 1.8 / (1.8 + s) + 0.1 * 0.2 / (0.2 + s),
    ),
    "deterministic": (fixed(1), 1, lambda s: np.exp(-s)),
    "uniform": (fj.Uniform(low=0.2, high=1.8), 1 + 1.6**2 / 12, uniform_transform(0.2, 1.8)),
    "empirical with zeros": (
        fj.Empirical([0, 0, 1, 3]),
        2.5,
        lambda s: (2 + np.exp(-s) + np.exp(-3 * s)) / 4,
    ),
    "mixture": (
        fj.Mixture(
            probs=[0.25, 0.5, 0.25],
            laws=[fixed(0), fj.Uniform(low=0, high=3), fj.Erlang(shape=2, rate=2)],
        ),
        0.5 * 3 + 0.25 * 1.5,
        lambda s: 0.25 + 0.5 * uniform_transform(0, 3)(s) + 0.25 * (1 + s / 2) ** -2,
    ),
    "shifted exponential": (
        fj.Law(Pieces.of(1, GAMMA, offset=0.4, scale=0.6, shape=1)),
        1.36,
        lambda s: np.exp(-0.4 * s) / (1 + 0.6 * s),
    ),
}


def shock(rng, n):
    own = [rng.exponential(0.5, n), rng.uniform(0, 1, n), rng.gamma(0.5, 0.8, n)]
    return rng.gamma(2, 0.25, (n, 1)) + np.column_stack(own)


def mix(rng, n):
    small = np.column_stack([rng.exponential(0.5, n), np.zeros(n), rng.uniform(0, 1, n)])
    large = np.column_stack([rng.gamma(3, 0.7, n), rng.exponential(4, n), np.full(n, 2.0)])
    return np.where(rng.random((n, 1)) < 0.8, small, large)


TABLE = shock(np.random.default_rng(0), 50)
# Joint laws of three tasks, and gaps: each for fjlib, and as a plain function for a simulation.
JOINT = {
    "shock": (
        fj.CommonShock(
            common=fj.Erlang(shape=2, rate=4),
            own=[
                fj.Exponential(mean=0.5),
                fj.Uniform(low=0, high=1),
                fj.Gamma(shape=0.5, rate=1.25),
            ],
        ),
        shock,
    ),
    "mix": (
        fj.JobMix(
            probs=[0.8, 0.2],
            tasks=[
                [fj.Exponential(mean=0.5), fixed(0), fj.Uniform(low=0, high=1)],
                [fj.Gamma(shape=3, rate=1 / 0.7), fj.Exponential(mean=4), fixed(2)],
            ],
        ),
        mix,
    ),
    "table": (fj.JointEmpirical(TABLE), lambda rng, n: rng.choice(TABLE, n)),
}
GAPS = {
    "poisson": (EXP, lambda rng, n: rng.exponential(size=n)),
    "batches": (
        fj.Mixture(probs=[0.3, 0.7], laws=[fixed(0), fj.Uniform(low=0.5, high=2.5)]),
        lambda rng, n: (rng.random(n) < 0.7) * rng.uniform(0.5, 2.5, n),
    ),
}


def lattice(unit):
    """Steps of one unit, up with chance 0.4: the wait is geometric and ties abound."""
    return fj.Network(fixed(2 * unit), [fj.Empirical([unit] * 3 + [3 * unit] * 2)])


def sojourn_by_iteration(rates, size=70):
    """E[S] at two stations, by no linear algebra and without Little's law.

    The law of the two counts is stepped until it settles. A job that finds i and j tasks then needs
    ``time[i + 1, j + 1]``, which follows from conditioning on the next task to end.
    """
    first, second = np.divide(rates, 1 + sum(rates))
    law = np.zeros((size, size))
    law[0, 0] = 1
    for _ in range(4000):
        before, law = law, np.zeros_like(law)
        law[1:, 1:] += (1 - first - second) * before[:-1, :-1]
        for view, old, chance in (law, before, first), (law.T, before.T, second):
            view[:-1] += chance * old[1:]
            view[0] += chance * old[0]
    time = np.add.outer(np.arange(size + 1) / rates[0], np.arange(size + 1) / rates[1])
    for i, j in itertools.product(range(1, size + 1), repeat=2):
        time[i, j] = (1 + rates[0] * time[i - 1, j] + rates[1] * time[i, j - 1]) / sum(rates)
    return (law * time[1:, 1:]).sum()


def assert_example_runs(call):
    example = doctest.DocTestParser().get_doctest(call.__doc__, {}, call.__qualname__, None, None)
    with contextlib.chdir(ROOT):
        failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    plt.close("all")
    assert attempted and not failed
