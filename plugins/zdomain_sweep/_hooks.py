"""What the plugin registers."""

import zdomain as zd
from zdomain_sweep._commands import check_command, sweep_command


@zd.hookimpl
def zdomain_commands() -> list[zd.Command]:
    return [zd.Command("sweep", sweep_command), zd.Command("check", check_command)]
