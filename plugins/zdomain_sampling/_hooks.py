"""What the plugin registers."""

import zdomain as zd
from zdomain_sampling._holds import extrapolating, foh, zoh
from zdomain_sampling._impulse import impulse
from zdomain_sampling._matched import matched
from zdomain_sampling._substitution import backward, forward, tustin


@zd.hookimpl
def zdomain_discretizers() -> list[zd.Discretizer]:
    methods = (zoh, foh, extrapolating, impulse, tustin, forward, backward, matched)
    return [zd.Discretizer(method.__name__, method) for method in methods]
