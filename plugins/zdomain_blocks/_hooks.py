"""What the plugin registers."""

import zdomain as zd
from zdomain_blocks._compensator import design_type2, design_type3
from zdomain_blocks._filters import lead_lag, lowpass, notch, resonant, type2, type3
from zdomain_blocks._smith import smith
from zdomain_blocks._smith_design import design_smith


@zd.hookimpl
def zdomain_blocks() -> list[zd.ControlBlock]:
    functions = (lead_lag, lowpass, notch, resonant, type2, type3, smith)
    return [zd.ControlBlock(function.__name__, function) for function in functions]


@zd.hookimpl
def zdomain_designs() -> list[zd.Design]:
    return [
        zd.Design("type2", design_type2),
        zd.Design("type3", design_type3),
        zd.Design("smith", design_smith),
    ]
