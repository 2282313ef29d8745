import pytest

import zdomain as zd
from tests.plugins.sweep.probe import Plugin


@pytest.fixture
def third_party():
    with zd.Host([Plugin()]).activate():
        yield
