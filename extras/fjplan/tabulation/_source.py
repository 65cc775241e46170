"""One face for SciPy's frozen distributions and for its newer distribution objects."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fjlib.checks import Floats
from fjlib.errors import InputTypeError, InputValueError


@dataclass(frozen=True)
class Source:
    """The law of ``shift`` + Y.

    The support and the functions are those of Y. Keeping the shift out of them matters, since
    SciPy's pmf is 0 wherever x - loc rounds off a whole number.
    """

    name: str
    family: str  # as scipy.stats names it, where it is known
    parameters: dict[str, Any]
    shift: float
    low: float
    high: float
    mean: float  # of the shifted law
    variance: float
    cdf: Callable[[Any], Floats]
    sf: Callable[[Any], Floats]
    pmf: Callable[[Any], Floats] | None  # None for a continuous law
    listed_values: Floats | None = None  # of a discrete law whose values need not be whole


def source_of(given: Any) -> Source:
    from scipy import stats

    families = (stats.rv_continuous, stats.rv_discrete)
    if isinstance(given, families) and given.numargs == 0:
        given = given.freeze()
    if isinstance(getattr(given, "dist", None), families):
        return _from_frozen(given)
    if hasattr(given, "iccdf") and not isinstance(given, type):
        return _from_object(given)
    raise InputTypeError(
        "from_scipy needs a frozen scipy.stats law, one with its parameters given, "
        f"such as scipy.stats.lognorm(s=1.0); it got {given!r}"
    )


def _from_frozen(frozen: Any) -> Source:
    shapes = (frozen.dist.shapes or "").replace(",", " ").split()
    given = {**dict(zip([*shapes, "loc", "scale"], frozen.args, strict=False)), **frozen.kwds}
    name = f"{frozen.dist.name}({', '.join(f'{key}={value}' for key, value in given.items())})"
    _require_one_law(name, frozen)
    shift = float(given.pop("loc", 0))
    unshifted, discrete = frozen.dist(**given), hasattr(frozen.dist, "pmf")
    if not discrete:
        # Lacking a formula, SciPy integrates the quantile function, which can take many seconds.
        family = unshifted.dist
        family.generic_moment = np.vectorize(lambda p, *shape: family.expect(lambda x: x**p, shape))
    mean, variance = np.ravel(unshifted.stats("mv")).tolist()
    low, high = map(float, unshifted.support())
    return Source(
        name=name,
        family=frozen.dist.name,
        parameters=given,
        shift=shift,
        low=low,
        high=high,
        mean=shift + mean,
        variance=variance,
        cdf=unshifted.cdf,
        sf=unshifted.sf,
        pmf=unshifted.pmf if discrete else None,
        listed_values=getattr(frozen.dist, "xk", None),
    )


def _from_object(law: Any) -> Source:
    name, kinds = " ".join(str(law).split()), [kind.__name__ for kind in type(law).__mro__]
    _require_one_law(name, law)
    low, high = map(float, law.support())
    return Source(
        name=name,
        family="uniform" if "Uniform" in kinds else "",
        parameters={},
        shift=0.0,
        low=low,
        high=high,
        mean=float(law.mean()),
        variance=float(law.variance()),
        cdf=law.cdf,
        sf=law.ccdf,
        pmf=law.pmf if "DiscreteDistribution" in kinds else None,
    )


def _require_one_law(name: str, law: Any) -> None:
    low, _ = law.support()
    if np.ndim(low) or np.isnan(low):
        raise InputValueError(f"{name} is not one valid law; check its parameters")
