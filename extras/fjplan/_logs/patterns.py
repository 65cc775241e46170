"""Signs that a log's values depend on their order, which the model takes them not to.

The tests use ranks, so they fit any law.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import chdtrc

from fjlib.checks import Floats

_CLEAR = 1e-4  # the p-value below which a departure counts as clear
# In a long log any departure is clear, so it must also be this large.
_LEAST_CORRELATION = 0.1
_LEAST_DRIFT = 1.15  # the greatest of the quarters' means, over the least


def has_pattern(columns: Sequence[Floats]) -> bool:
    """Whether any column is autocorrelated or drifts.

    This only lowers the bar for `check_order`, so it asks for less evidence than a caution does.
    """
    return any(any(_signs(values, 10 * _CLEAR / len(columns), fewest=20)) for values in columns)


def cautions_about_gaps(gaps: Floats) -> Iterator[str]:
    autocorrelation, drift = _signs(gaps, _CLEAR)
    if autocorrelation:
        yield (
            f"the gaps are autocorrelated ({autocorrelation}), but the model assumes renewal "
            "arrivals; if jobs come in bursts or daily waves, real waits are longer than computed"
        )
    if drift:
        yield (
            f"the gaps drift ({drift}), but the model assumes renewal arrivals at a steady rate; "
            "use a period in which the rate is steady"
        )


def cautions_about_tasks(columns: Sequence[Floats], names: Sequence[str]) -> Iterator[str]:
    signs = [_signs(values, _CLEAR / len(names)) for values in columns]
    autocorrelations, drifts = zip(*signs, strict=True)
    if any(autocorrelations):
        yield (
            "in the file's order, the task times are autocorrelated at "
            f"{_first_of(names, autocorrelations)}, but the model assumes independent jobs; if "
            "long tasks come in runs, real waits are longer than computed"
        )
    if any(drifts):
        yield (
            f"in the file's order, the task times drift at {_first_of(names, drifts)}, but the "
            "model assumes that all jobs are alike; use a period in which they are steady"
        )


def _first_of(names: Sequence[str], signs: Sequence[str]) -> str:
    first, *others = [f"{name!r} ({sign})" for name, sign in zip(names, signs, strict=True) if sign]
    return first + (f" and {len(others)} more" if others else "")


def _signs(values: Floats, clear: float, fewest: int = 30) -> tuple[str, str]:
    """The evidence of autocorrelation and of drift; empty where there is none."""
    from scipy.stats import rankdata  # slow to load, and a plain replay does without it

    if len(values) < fewest or np.ptp(values) <= 1e-6 * values.max():
        return "", ""
    ranks = rankdata(values) - (len(values) + 1) / 2
    return _autocorrelation(ranks, clear), _drift(values, ranks, clear)


def _autocorrelation(ranks: Floats, clear: float) -> str:
    """The evidence of autocorrelation in words; empty if it is unclear.

    By Ljung and Box, n (n + 2) sum_k r_k^2 / (n - k) over L lags is otherwise chi-square with L
    degrees of freedom. Here r_k is the correlation of the ranks at the lag k.
    """
    n, lags = len(ranks), np.arange(1, min(10, len(ranks) // 5) + 1)
    correlations = np.array([_dot(ranks[lag:], ranks[:-lag]) for lag in lags]) / _dot(ranks, ranks)
    statistic = n * (n + 2) * (correlations**2 / (n - lags)).sum()
    strongest = int(np.argmax(np.abs(correlations)))
    if chdtrc(len(lags), statistic) < clear and abs(correlations[strongest]) > _LEAST_CORRELATION:
        return f"rank correlation {correlations[strongest]:.2f} at lag {lags[strongest]}"
    return ""


def _drift(values: Floats, ranks: Floats, clear: float) -> str:
    """The evidence of drift in words, by the Kruskal-Wallis test over the log's quarters."""
    means = [quarter.mean() for quarter in np.array_split(values, 4)]
    between = sum(quarter.sum() ** 2 / len(quarter) for quarter in np.array_split(ranks, 4))
    statistic = (len(ranks) - 1) * between / _dot(ranks, ranks)
    if chdtrc(3, statistic) < clear and max(means) > _LEAST_DRIFT * min(means):
        return f"their mean by quarter of the log is {', '.join(f'{mean:.4g}' for mean in means)}"
    return ""


def _dot(one: Floats, other: Floats) -> float:
    """The dot product without BLAS, whose threads spin after each call and slow a busy machine."""
    return np.einsum("i,i", one, other)
