"""What the plugin registers."""

import zdomain as zd
import zdomain_liapunov as plugin
from zdomain_liapunov._maps._vector_function import vector_function


@zd.hookimpl
def zdomain_analyses() -> list[zd.Analysis]:
    return [zd.Analysis("liapunov", plugin.liapunov, position=80)]


@zd.hookimpl
def zdomain_commands() -> list[zd.Command]:
    return [
        zd.Command("liapunov solve", plugin.solve),
        zd.Command("liapunov definiteness", plugin.definiteness),
        zd.Command("liapunov certify", plugin.certify),
        zd.Command("liapunov equilibria", plugin.equilibria),
        zd.Command("liapunov linearize", plugin.linearize),
        zd.Command("liapunov candidate", plugin.check_candidate),
        zd.Command("liapunov contraction", plugin.contraction),
        zd.Command("liapunov region", plugin.region_of_attraction),
    ]


@zd.hookimpl
def zdomain_services() -> list[zd.Service]:
    return [zd.Service("vector_function", vector_function)]
