"""What the plugin registers."""

import zdomain as zd
from zdomain_stability._analysis import stability


@zd.hookimpl
def zdomain_analyses() -> list[zd.Analysis]:
    return [zd.Analysis("stability", stability, position=10)]
