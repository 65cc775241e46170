"""Laws from scipy.stats: exact where fjlib has the same law, otherwise tabulated.

The sampler needs light tails, which a lognormal or a Pareto lacks. A tabulation has them, since it
is bounded. The draws are then exact for the tabulated law, and an approximation for the one given.
"""

# Inside: _source gives SciPy's two kinds of law one face, _bins cuts a law into pieces, and
# _convert chooses the conversion and checks it. They import only the laws.
from ._convert import Tabulated, from_scipy

__all__ = ["Tabulated", "from_scipy"]
