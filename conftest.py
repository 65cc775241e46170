"""What all tests share, and the notebooks under nbval too."""

import importlib
import os
import sys
from tempfile import TemporaryDirectory

import pytest

from helpers.kernel_settings import ignore_own_settings


def pytest_configure(config):
    """The notebooks run with the pipeline's settings, and DVC stays off the network."""
    folder = TemporaryDirectory()
    config.add_cleanup(folder.cleanup)
    ignore_own_settings(folder.name)
    os.environ.update(DVC_NO_ANALYTICS="1", DVC_TEST="true")  # the second stops checks for updates


@pytest.fixture(scope="session", params=["fjlib", pytest.param("fjplan", marks=pytest.mark.extras)])
def sample(request):
    """A test that takes this judges the sampler in NumPy, and then the compiled one."""
    return importlib.import_module(request.param).sample


@pytest.fixture
def shown(monkeypatch):
    """What a notebook would display, each as a mapping from a media type to its text."""
    outputs, display = [], "helpers.notebook._display"
    monkeypatch.setattr(f"{display}.display", lambda data, raw: outputs.append(data))
    monkeypatch.setattr(f"{display}._ANSWER.update", lambda data, raw: None)
    monkeypatch.setattr("matplotlib.pyplot.show", lambda: sys.modules["matplotlib.pyplot"].close())
    return outputs
