"""A log that is written in any of the usual ways is read as it was, or the reader says why not."""

import pytest

from random_logs import outcome


# Some logs are faulty, or lack an argument that they need. The others must stay readable.
@pytest.mark.parametrize(
    ("seeds", "least_right"),
    [
        (range(400), 256),
        pytest.param(range(400, 2400), 1372, marks=pytest.mark.slow),
        pytest.param(range(2400, 4400), 1387, marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_no_log_is_misread_in_silence_or_refused_without_cause(seeds, least_right):
    outcomes = {seed: outcome(seed) for seed in seeds}
    faults = {
        seed: (what, said)
        for seed, (what, said) in outcomes.items()
        if what in ("silent", "refused for no cause")
    }
    assert not faults
    assert sum(what == "right" for what, _ in outcomes.values()) >= least_right
