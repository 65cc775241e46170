import re
from pathlib import Path

import pytest

MANUAL = (Path(__file__).parents[1] / "docs/api.md").read_text("utf-8")
KINDS = set(re.findall(r"`\"(\w+)\"`", MANUAL.partition("### Kinds")[2].partition("\n## ")[0]))


@pytest.fixture(autouse=True)
def every_caution_has_a_kind(monkeypatch):
    from fjplan import _cautions  # not above, where a run of the paper's tests would load it

    warn = _cautions.warn

    def checked(cautions, already_warned=(), depth=1):
        assert all(caution.kind in KINDS for caution in cautions)
        warn(cautions, already_warned, depth + 1)

    monkeypatch.setattr(_cautions, "warn", checked)
