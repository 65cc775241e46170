import numpy as np
import pytest
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete

import fjplan as fj
from fjplan import analytic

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


@pytest.mark.parametrize(
    ("frozen", "gap", "within", "chance"),
    [
        (stats.zipf(5), 2, 2, 0.00847),  # by iterating Lindley's recursion on the whole numbers
        (stats.zipf(4), 1e7, 1, stats.zipf(4).sf(1)),
        (stats.zipf(4, loc=0.1), 1e7, 2.1, stats.zipf(4).sf(2)),
        (stats.geom(0.1), 12, 200, 0.0010216),
    ],
    ids=["zipf in a queue", "zipf", "shifted zipf", "geom"],
)
def test_the_atoms_of_an_unbounded_law_stay_where_they_are(frozen, gap, within, chance):
    law = fj.from_scipy(frozen)
    assert law.mean == pytest.approx(frozen.mean(), rel=1e-8)
    assert_mean(fj.tail(fj.Network(fixed(gap), [law]), within=within, seed=1).chance, chance)


def test_a_tabulation_has_the_laws_shape():
    alone = fj.Network(fixed(1e6), [fj.from_scipy(lognormal(4))])
    assert_continuous_law(fj.sample(alone, 300_000, seed=1).sojourn, lognormal(4).cdf)


@pytest.mark.parametrize("scv", [1, 4])
def test_lognormal_tasks_against_pollaczek_khinchine(scv):
    network = fj.Network(EXP, [fj.from_scipy(lognormal(scv))], [2])
    wait = analytic.pollaczek_khinchine(0.5, (1 + scv) / 4)
    assert_mean(fj.sample(network, 200_000, seed=2).waiting, wait)
    assert_mean(fj.estimate(network, rtol=0.004 * scv, seed=2).waiting, wait)


def test_results_say_that_they_are_approximate():
    task = fj.Mixture(probs=[0.5, 0.5], laws=[EXP, fj.from_scipy(lognormal(1))])
    network = fj.Network(EXP, fj.CommonShock(common=task, own=[EXP]), [4])
    for result in (fj.sample(network, 50, seed=3), fj.estimate(network, n=2000, seed=3)):
        assert "second moment" in repr(result) and "lognorm" in result.approximations[0]
        assert "approximation" in result.summary()


def test_a_cut_that_matters_warns():
    with pytest.warns(UserWarning, match="second moment is lost"):
        law = fj.from_scipy(stats.pareto(2.2))
    assert law.second_moment_lost > 0.01 and fj.Network(EXP, [law], [4]).cautions


def assert_moments(law, mean, variance):
    assert law.mean == pytest.approx(mean, rel=1e-7)
    lost = getattr(law, "second_moment_lost", 0) * (variance + mean**2)
    assert law.variance + lost == pytest.approx(variance, rel=1e-4)
    assert lost <= 1e-3 * (variance + mean**2) or law.cautions


@pytest.mark.parametrize(
    ("frozen", "mean", "variance"),
    [
        (stats.bernoulli(0.5, loc=0.4), 0.9, 0.25),
        (stats.poisson(3, loc=0.1), 3.1, 3),
        (stats.binom(10**7, 0.5, loc=0.3), 5e6 + 0.3, 2.5e6),
        (stats.rv_discrete(values=([0.5, 2], [0.2, 0.8]))(loc=0.1), 1.8, 0.36),
        (stats.truncnorm(-0.7 / 0.3, np.inf, loc=0.7, scale=0.3), 0.70794455, 0.08437567),
        (stats.uniform(0.3 - 0.1 - 0.2, 2), 1, 1 / 3),
        (stats.recipinvgauss(0.6), 1 + 1 / 0.6, 2 + 1 / 0.6),
        (stats.rv_histogram(([5, 0, 1], [0, 1, 30, 31]), density=False), 5.5, 125 + 1 / 12),
    ],
)
def test_shifts_roundings_and_gaps(frozen, mean, variance):
    assert_moments(fj.from_scipy(frozen), mean, variance)


# SciPy itself takes seconds to minutes over these.
SLOW_IN_SCIPY = {"ksone", "kstwo", "studentized_range", "gausshyper"}
CATALOGUE = [
    getattr(stats, name)(*shapes)
    for name, shapes in distcont + distdiscrete
    if isinstance(name, str) and name not in SLOW_IN_SCIPY
]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:For pareto")
@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::scipy.integrate.IntegrationWarning")
@pytest.mark.parametrize(
    "standard", [one for one in CATALOGUE if one.support()[0] > -np.inf], ids=lambda f: f.dist.name
)
def test_scipys_catalogue_shifted_and_scaled(standard):
    mean, variance = standard.stats("mv")
    for low, scale in ((0, 1), (0.1, 0.3), (1e3 + 0.4, 7)):
        options = {"scale": scale} if hasattr(standard.dist, "pdf") else {}
        scale = options.get("scale", 1)
        loc = low - scale * standard.support()[0]
        frozen = getattr(stats, standard.dist.name)(*standard.args, loc=loc, **options)
        if np.isfinite(variance):
            assert_moments(fj.from_scipy(frozen), loc + scale * mean, scale**2 * variance)
        else:
            with pytest.raises(ValueError, match="infinite variance"):
                fj.from_scipy(frozen)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy's newer classes")
def test_scipys_newer_classes():
    gamma, uniform = stats.make_distribution(stats.gamma)(a=2), stats.Uniform(a=0, b=1)
    assert_moments(fj.from_scipy(2 * gamma + 1), 5, 8)
    assert_moments(
        fj.from_scipy(stats.truncate(stats.Normal(), 0)), (2 / np.pi) ** 0.5, 1 - 2 / np.pi
    )
    mixed = fj.from_scipy(stats.Mixture([gamma, uniform], weights=[0.25, 0.75]))
    assert_moments(mixed, 0.875, 0.25 * 6 + 0.75 / 3 - 0.875**2)
    for exact in (uniform, stats.Binomial(n=5, p=0.3)):
        assert not fj.from_scipy(exact).approximations
        assert_moments(fj.from_scipy(exact), exact.mean(), exact.variance())


@pytest.mark.parametrize(
    ("mass", "mean", "variance"), [(0.9, 0.5, 0.25), (1, 0.6, 0.25), (1, 0.5, 0.3)]
)
def test_a_law_that_contradicts_its_own_moments_is_refused(mass, mean, variance):
    class Coin(stats.rv_discrete):
        def _pmf(self, k):
            return np.full(np.shape(k), mass / 2)

        def _stats(self):
            return mean, variance, None, None

    with pytest.raises(ValueError, match="cannot be converted"):
        fj.from_scipy(Coin(a=0, b=1))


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
