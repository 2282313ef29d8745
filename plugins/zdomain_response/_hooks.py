"""What the plugin registers."""

import zdomain as zd
from zdomain_response._step import step


@zd.hookimpl
def zdomain_analyses() -> list[zd.Analysis]:
    return [zd.Analysis("step", step, position=30)]
