"""What the plugin registers."""

import zdomain as zd
from zdomain_polynomial._assignment import assign_poles
from zdomain_polynomial._designs import direct_synthesis, model_matching, pole_placement
from zdomain_polynomial._diophantine import diophantine


@zd.hookimpl
def zdomain_designs() -> list[zd.Design]:
    return [
        zd.Design("pole_placement", pole_placement),
        zd.Design("model_matching", model_matching),
        zd.Design("direct_synthesis", direct_synthesis),
    ]


@zd.hookimpl
def zdomain_commands() -> list[zd.Command]:
    return [zd.Command("polynomial diophantine", diophantine)]


@zd.hookimpl
def zdomain_services() -> list[zd.Service]:
    return [zd.Service("assign_poles", assign_poles)]
