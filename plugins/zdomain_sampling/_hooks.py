"""What the plugin registers."""

import zdomain as zd
from zdomain_sampling._substitution import tustin
from zdomain_sampling._zoh import zoh


@zd.hookimpl
def zdomain_discretizers() -> list[zd.Discretizer]:
    return [zd.Discretizer("zoh", zoh), zd.Discretizer("tustin", tustin)]
