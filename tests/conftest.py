import re
import sys
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

from fjlib import _cautions

MANUAL = (Path(__file__).parents[1] / "docs/api.md").read_text("utf-8")
KINDS = set(re.findall(r"`\"(\w+)\"`", MANUAL.partition("### Kinds")[2].partition("\n## ")[0]))

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=30)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def every_caution_has_a_kind(monkeypatch):
    warn = _cautions.warn

    def checked(cautions, already_warned=(), depth=1):
        assert all(caution.kind in KINDS for caution in cautions)
        warn(cautions, already_warned, depth + 1)

    monkeypatch.setattr(_cautions, "warn", checked)


@pytest.fixture
def shown(monkeypatch):
    """What a notebook would display, each as a mapping from a media type to its text."""
    outputs = []
    monkeypatch.setattr("fjlib.notebook._display.display", lambda data, raw: outputs.append(data))
    monkeypatch.setattr("fjlib.notebook._display._ANSWER.update", lambda data, raw: None)
    monkeypatch.setattr("matplotlib.pyplot.show", lambda: sys.modules["matplotlib.pyplot"].close())
    return outputs
