import pytest

import zdomain as zd
from tests.plugins.sweep import scripted
from tests.plugins.sweep.probe import Plugin


@pytest.fixture
def third_party():
    with zd.Host([Plugin()]).activate():
        yield


@pytest.fixture
def script(tmp_path, monkeypatch):
    """Work in an empty folder with the scripted plugin. ``script("die-3")`` gives it orders."""
    monkeypatch.chdir(tmp_path)

    def order(*names):
        for name in names:
            (tmp_path / name).touch()

    with zd.Host([scripted]).activate():
        yield order
