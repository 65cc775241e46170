"""Networks and replays from plain data, as the page on the report writes them."""

import re

import pandas as pd
import pytest

import fjplan as fj
from fjplan import settings

from stages import yaml
from support import EXTRAS


def test_the_reports_pages_networks_build(tmp_path):
    (tmp_path / "extras/data").mkdir(parents=True)
    log = pd.read_csv(EXTRAS / "data/synthetic-example.csv").rename(columns={"job": "run"})
    log.to_csv(tmp_path / "extras/data/my-log.csv", index=False)
    page = (EXTRAS / "docs/report.md").read_text("utf-8")
    with_log, *others, capacity, promise = map(
        yaml.load, re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    )
    from_file, from_laws = (settings.build_network(**one, folder=tmp_path) for one in others)
    with pytest.warns(UserWarning, match="too short"):
        replayed = settings.build_replay(**with_log, names=list("abcd"), folder=tmp_path)
    assert replayed.servers.tolist() == [1, 2, 1, 1] and replayed.names == tuple("abcd")
    assert from_file.stations == 4
    assert from_laws.names == ("parse", "index") and from_laws.loads[0] == pytest.approx(0.5)
    larger = settings.build_network(**others[-1], **capacity, folder=tmp_path)
    assert larger.loads == pytest.approx(from_laws.loads / [1.2, 4])
    assert fj.planning.fewest_servers(larger, **promise["target"], seed=1).servers.tolist() == [
        1,
        1,
    ]


def test_the_examples_pool_does_not_pass_to_another_log(tmp_path):
    (tmp_path / "log.csv").write_text("at,a\n0,1.5\n9,2.5\n")
    log = {"file": "log.csv", "read": {"arrival": "at"}, "servers": {"transcode": 3}}
    with pytest.raises(ValueError, match=r"names 'transcode', but the stations are \['a'\]"):
        settings.build_replay(log, folder=tmp_path)


def test_settings_take_servers_and_skips():
    section = """
    arrivals: {use: {law: Exponential, mean: 2}}
    tasks:
      use:
        law: JobMix
        probs: [0.25, 0.75]
        tasks: [[&task {law: Deterministic, value: 2}, null], [*task, *task]]
    servers: [4, 1]
    """
    network = settings.build_network(**yaml.load(section))
    assert network.loads.tolist() == [0.25, 0.75] and network.visits.tolist() == [1, 0.75]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"law": "Gama"}, "needs a 'law' among"),
        ({"law": "scipy.describe"}, "needs a 'law'"),
        ({"law": "Gamma", "shape": 2, "scale": 1}, "takes shape, rate"),
        ({"law": "scipy.lognorm", "sigma": 1}, "takes s, loc and scale"),
    ],
)
def test_a_mistyped_law_is_named(spec, message):
    with pytest.raises(ValueError, match=message):
        settings.build_law(spec)
