"""What the plugin registers."""

from collections.abc import Callable

import zdomain as zd
from zdomain import contracts
from zdomain_pid._block import pid
from zdomain_pid._pid import PID
from zdomain_pid._tuning import tune

_PID: Callable[..., contracts.PID] = PID


@zd.hookimpl
def zdomain_blocks() -> list[zd.ControlBlock]:
    return [zd.ControlBlock("pid", pid)]


@zd.hookimpl
def zdomain_designs() -> list[zd.Design]:
    return [zd.Design("pid", tune)]


@zd.hookimpl
def zdomain_commands() -> list[zd.Command]:
    return [zd.Command("pid make", PID)]


@zd.hookimpl
def zdomain_services() -> list[zd.Service]:
    return [zd.Service("pid", _PID)]
