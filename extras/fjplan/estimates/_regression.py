"""Regress the outputs on the controls: workers make the sums, and the caller the fit.

The sojourn time is regressed on every station's controls, or on two blends of them if there are
too many. A station's outputs are regressed on its own controls and their totals over all, so the
cost grows only linearly in K. Workers use no BLAS, whose sums may depend on its thread count.
"""

from dataclasses import dataclass

import numpy as np

from fjlib.checks import Floats
from fjlib.results import PER_STATION

from .._sampler.compiled.arrays import Model
from .._sampler.plan import Plan
from ._controls import CONTROLS, KNOWN_MOMENTS, Means, Runs
from ._trust import at_work, centred_together, confirmed, event_sums

SOJOURN = 0  # its place among the outputs
_DRAWS_PER_COEFFICIENT = 8  # with fewer, the noise in the coefficients undoes much of their gain
SMALLEST_PILOT = 500  # a smaller one has not seen the controls' tails, and so fits none
_MOST_SEPARATE_STATIONS = 32  # the cost of a fit grows as their square
# Relative to each control's variance. Two controls may differ only in rare events, and without this
# their difference could get a huge coefficient.
_RIDGE = 1e-5
# Controls that leave less than this share of the variance determine the output almost exactly.
# What is left comes from rare events, for which an interval would be too short.
_LEAST_SHARE_LEFT = 1e-5


@dataclass(frozen=True, eq=False)
class Regression:
    """The outputs are ordered as in a summary: the sojourn time, then K values a quantity."""

    model: Model
    means: Means
    usable: np.ndarray  # (K, C), for C controls: whether the pilot can be trusted to fit each
    pilot: int
    visits: Floats  # (K, 1): the share of the jobs that have a task at each station

    def runs(
        self, plan: Plan, seed: np.random.SeedSequence, rows: range, stop: np.ndarray
    ) -> tuple[Runs, Floats, Floats]:
        """The runs' averages, their outputs (K, 4, n) and their controls (K, C, n)."""
        job, station = plan.runs(seed, len(rows), stop)
        runs, means = Runs.of(job, station, self.means, self.model.join), self.means
        # Whether a job visits a station is independent of the wait that it would have there. The
        # counts come from the times by Little's law, which makes them time averages.
        outputs = {
            "waiting": station.wait,
            "in_station": (self.visits * station.wait + station.task + means.task) / means.gap,
            "unsynchronized": station.sync_time / means.gap,
            "gradient": station.gradient / self.model.stations["rate"][:, None],
        }
        controls = np.empty((*self.usable.shape, len(rows)))
        for c, control in enumerate(CONTROLS):
            controls[:, c] = control.formula(runs)
        controls[~self.usable] = 0
        return runs, np.stack([outputs[name] for name in PER_STATION], axis=1), controls

    @property
    def blends(self) -> Floats:
        """The weights of the sums of the stations' controls on which the sojourn time is regressed.

        Each row gives one sum. With few stations these are the stations themselves. With many they
        are the plain sum, and the sum with the weights 1 / theta_k - min(1 / theta).
        """
        affordable = self.pilot / len(CONTROLS) / _DRAWS_PER_COEFFICIENT
        if len(self.usable) <= min(_MOST_SEPARATE_STATIONS, affordable):
            return np.eye(len(self.usable))
        # Stations whose waits are alike in size, about 1 / theta, have like coefficients.
        theta = self.model.stations["theta"]
        waits = np.divide(1, theta, out=np.zeros(len(theta)), where=theta > 0)
        # Among like stations, mere rounding would make a blend, which differs by machine.
        excess = np.where(np.isclose(waits, waits.min(), 1e-6, 0), 0.0, waits - waits.min())
        return np.array([np.ones(len(waits)), excess])

    def cross_products(
        self, plan: Plan, seed: np.random.SeedSequence, rows: range, stop: np.ndarray
    ) -> list[Floats]:
        """Sums of products of (1, controls, outputs), for the job and for each station.

        Then the `event_sums` of each control.
        """
        runs, outputs, own = self.runs(plan, seed, rows, stop)
        total, ones = own.sum(axis=0), np.ones((len(own), 1, len(rows)))
        regressors = np.einsum("bk,kcn->bcn", self.blends, own).reshape(-1, len(rows))
        job = np.vstack([np.ones(len(rows)), regressors, runs.job.sojourn])[None]
        stations = np.hstack([ones, own, np.broadcast_to(total, own.shape), outputs])
        products = [np.einsum("kin,kjn->kij", table, table) for table in (job, stations)]
        return [*products, event_sums(at_work(runs, own))]

    def fit(self, job: Floats, stations: Floats, seen: Floats) -> "Fit":
        """The coefficients, from the totals of `cross_products`."""
        for_gradient = confirmed(stations, seen) & self.usable
        for_times = for_gradient & [not control.gradient_only for control in CONTROLS]
        totals = np.broadcast_to(for_times.any(axis=0), for_times.shape)
        for_sojourn = ((self.blends > 0) @ for_times).reshape(1, -1)
        job_mean, job_slope = _least_squares(job, for_sojourn)
        # The gradient is the last output, and has controls of its own.
        means, slopes = _least_squares(stations, np.hstack([for_times, totals]))
        slopes[:, -1] = _least_squares(stations, np.hstack([for_gradient, totals]))[1][:, -1]
        sojourn_slopes = np.einsum("bk,bc->kc", self.blends, job_slope.reshape(-1, len(CONTROLS)))
        # Copies are laid out alike here and after travelling to a worker, so sums round alike.
        return Fit(self, np.append(job_mean, means.T), sojourn_slopes.copy(), slopes.copy())

    def no_fit(self) -> "Fit":
        centre = np.zeros(1 + len(self.usable) * len(PER_STATION))
        slopes = np.zeros((len(self.usable), len(PER_STATION), 2 * len(CONTROLS)))
        return Fit(self, centre, np.zeros(self.usable.shape), slopes)


@dataclass(frozen=True, eq=False)
class Fit:
    """Coefficients from a pilot. They stay fixed for other draws, whose mean is then unbiased."""

    regression: Regression
    centre: Floats  # the pilot's means; sums are taken about them, to keep their digits
    sojourn_slopes: Floats  # (K, C)
    slopes: Floats  # (K, 4, 2 C): on a station's own controls, and then on their totals

    def power_sums(
        self, plan: Plan, seed: np.random.SeedSequence, rows: range, stop: np.ndarray
    ) -> list[Floats]:
        """For each output, the sums of two powers of its corrected values, and the `event_sums`
        of its plain ones: shape (4, outputs).

        Then three sums of the sojourn time: its corrected fourth power, and its two plain powers.
        """
        runs, outputs, own = self.regression.runs(plan, seed, rows, stop)
        job = runs.job
        seen = np.column_stack([event_sums(job.sojourn), *event_sums(outputs).transpose(2, 0, 1)])
        own_slopes, total_slopes = np.split(self.slopes, 2, axis=-1)
        outputs -= np.einsum("kqc,kcn->kqn", own_slopes, own)
        outputs -= np.einsum("kqc,cn->kqn", total_slopes, own.sum(axis=0))
        sojourn = job.sojourn - np.einsum("kc,kcn->n", self.sojourn_slopes, own)
        values = np.vstack([sojourn, *outputs.swapaxes(0, 1)]) - self.centre[:, None]
        squares = np.square(values)
        powers = np.array([np.square(squares[SOJOURN]), job.sojourn, job.sojourn_square])
        return [np.array([values.sum(axis=1), squares.sum(axis=1), *seen]), powers.sum(axis=1)]


def _least_squares(products: Floats, usable: np.ndarray) -> tuple[Floats, Floats]:
    """The outputs' means (K, Q) and slopes (K, Q, C), in each of a stack of K problems.

    ``products`` holds sums of products of (1, controls, outputs). The controls that hold for any
    laws are fitted first, then all of them; the later fit is kept where it is safe.
    """
    n, size = products[0, 0, 0], usable.shape[-1]
    controls, outputs = slice(size), slice(size, None)
    means, moments = products[:, 0, 1:] / n, products[:, 1:, 1:] / n
    covariance = moments - means[:, :, None] * means[:, None, :]
    variance = np.einsum("kii->ki", covariance)
    varies = variance > 1e-10 * np.einsum("kii->ki", moments)
    deviation = np.sqrt(np.where(varies, variance, 1.0))
    correlation = covariance / deviation[:, :, None] / deviation[:, None, :]
    steadied = correlation[:, controls, controls] + _RIDGE * np.eye(size)
    scores = np.sqrt(n) * (means / deviation)[:, controls]
    usable = centred_together(steadied, scores, usable & varies[:, controls])

    slopes = np.zeros_like(correlation[:, outputs, controls])
    for_any_laws = np.resize([control not in KNOWN_MOMENTS for control in CONTROLS], size)
    for use in (usable & for_any_laws, usable):
        matrix = correlation[:, controls, controls] * use[:, :, None] * use[:, None, :]
        target = correlation[:, outputs, controls] * use[:, None, :]
        solution = np.linalg.solve(matrix + _RIDGE * np.eye(size), target.mT).mT
        left = 1 - (solution * (target + _RIDGE * solution)).sum(axis=-1)
        fitted = use.sum(axis=1, keepdims=True)
        helps = left * (n + fitted) < n - fitted  # on fresh draws too, by Akaike's estimate
        better = varies[:, outputs] & helps & (left > _LEAST_SHARE_LEFT)
        slopes[better] = solution[better]
    return means[:, outputs], slopes * deviation[:, outputs, None] / deviation[:, None, controls]
