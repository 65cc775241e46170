import numpy as np
import pytest
from scipy import stats

import fjlib as fj
from fjlib import analytic

from support import EXP, assert_continuous_law, assert_mean, fixed


def lognormal(scv):
    return stats.lognorm(np.sqrt(np.log1p(scv)), scale=1 / np.sqrt(1 + scv))


@pytest.mark.parametrize(
    "frozen",
    [
        stats.expon(scale=2),
        stats.expon(1, 2),
        stats.gamma(2.5, scale=3),
        stats.gamma(a=2, loc=1),
        stats.erlang(3),
        stats.chi2(5, scale=2),
        stats.uniform(1, 2),
        stats.weibull_min(1, scale=3),
        stats.binom(10, 0.3),
        stats.randint(2, 7),
        stats.rv_discrete(values=([0.5, 2], [0.2, 0.8])),
    ],
)
def test_native_laws_map_exactly(frozen):
    law = fj.from_scipy(frozen)
    assert not law.approximations
    assert (law.mean, law.variance) == pytest.approx((frozen.mean(), frozen.var()), rel=1e-12)


@pytest.mark.parametrize(
    "frozen",
    [
        lognormal(0.1),
        lognormal(1),
        lognormal(4),
        stats.weibull_min(0.5),
        stats.weibull_min(3),
        stats.pareto(4),
        stats.beta(0.5, 2),
        stats.truncnorm(0, np.inf),
        stats.poisson(3),
    ],
)
def test_tabulations_keep_the_mean_and_report_the_loss(frozen):
    law = fj.from_scipy(frozen)
    assert law.mean == pytest.approx(frozen.mean(), rel=1e-12)
    lost = 1 - (law.variance + law.mean**2) / frozen.moment(2)
    assert law.second_moment_lost == pytest.approx(lost, abs=1e-9)
    assert abs(lost) < 1e-3  # and so is the error of the Pollaczek-Khinchine wait
    assert law.tail_probability == pytest.approx(frozen.sf(law.tail_cut - 1e-9), rel=0.1)


def test_a_tabulation_has_the_laws_shape():
    alone = fj.Network(fixed(1e6), [fj.from_scipy(lognormal(4))])
    assert_continuous_law(fj.sample(alone, 300_000, seed=1).sojourn, lognormal(4).cdf)


@pytest.mark.parametrize("scv", [1, 4])
def test_lognormal_tasks_against_pollaczek_khinchine(scv):
    network = fj.Network(EXP, [fj.from_scipy(lognormal(scv))], [2])
    wait = analytic.pollaczek_khinchine(0.5, (1 + scv) / 4)
    assert_mean(fj.sample(network, 200_000, seed=2).waiting, wait)
    assert_mean(fj.estimate(network, n=50_000, seed=2).waiting, wait)


def test_results_say_that_they_are_approximate():
    task = fj.Mixture(probs=[0.5, 0.5], laws=[EXP, fj.from_scipy(lognormal(1))])
    network = fj.Network(EXP, fj.CommonShock(common=task, own=[EXP]), [4])
    for result in (fj.sample(network, 50, seed=3), fj.estimate(network, n=50, seed=3)):
        assert "second moment" in repr(result) and "lognorm" in result.approximations[0]
        assert "approximation" in result.summary()


def test_a_cut_that_matters_warns():
    with pytest.warns(UserWarning, match="second moment is lost"):
        assert fj.from_scipy(stats.pareto(2.2)).second_moment_lost > 0.01


@pytest.mark.parametrize(
    ("frozen", "message"),
    [
        (stats.pareto(2), "infinite variance"),
        (stats.halfcauchy(), "infinite variance"),
        (stats.lomax(0.5), "infinite variance"),
        (stats.norm(5), "negative support"),
        (stats.expon(loc=-1), "negative support"),
        (stats.gamma(-1), "not one valid law"),
    ],
)
def test_unfit_laws_are_refused(frozen, message):
    with pytest.raises(ValueError, match=message):
        fj.from_scipy(frozen)


def test_an_unfrozen_law_is_refused():
    with pytest.raises(TypeError, match="frozen"):
        fj.from_scipy(stats.lognorm)
