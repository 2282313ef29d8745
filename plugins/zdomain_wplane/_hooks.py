"""What the plugin registers."""

import zdomain as zd
from zdomain_wplane._margins import margins


@zd.hookimpl
def zdomain_analyses() -> list[zd.Analysis]:
    return [zd.Analysis("margins", margins, position=20)]
