"""The wording of the extras' notebooks, also where the shipped runs never go."""

import numpy as np
import pandas as pd
import pytest

import fjplan as fj

from plan_helpers import allocation, pools, replay


@pytest.mark.parametrize(
    ("mean", "words"), [(9, "10% less"), (12, "20% more"), (9.9, "cannot be told apart")]
)
def test_a_change_must_be_clear(mean, words):
    assert allocation.change(fj.Interval(mean, 0.1, 999), fj.Interval(10, 0.1, 999)).endswith(words)


def test_pools_are_set_beside_one_server_of_the_same_variability():
    columns = {"variability": [1, 1, 8, 8], "servers": [1, 4, 1, 4], "sojourn": [2, 3, 10, 6]}
    sizes = pools.with_ratios(pd.DataFrame(columns).assign(half_width=[0.1, 0.1, 0.3, 0.24]))
    assert sizes.ratio.tolist() == [1, 1.5, 1, 0.6]
    assert "no pool is found" in pools.best_size(sizes[:2])
    assert "4 slow servers cut the mean sojourn time by 40 ± 3 per" in pools.best_size(sizes[2:])


def test_a_coverage_is_told_apart_for_replays_with_a_caution():
    held = [True, False, False, False]
    trials = pd.DataFrame({"mean_held": held, "99%_held": True, "order_doubted": np.nan})
    words = replay.coverage_in_words(trials.assign(cautioned=[False, False, True, True]))
    assert "**50%** of 2 logs" in words and words.endswith("holds the mean in 0%.")
    assert replay.coverage_in_words(trials.assign(cautioned=True)).startswith("Every replay")
