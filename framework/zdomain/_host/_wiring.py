"""Connecting the seam through which the lower parts of the kernel reach the higher ones."""

import os

from zdomain._files._saving import save_loop
from zdomain._host._default import current_host
from zdomain._host._forking import free_locks
from zdomain._loop._law_reading import read_law
from zdomain._models._build import read_operand
from zdomain._results._notebook import typeset
from zdomain._seam import above


def connect() -> None:
    above.host = current_host
    above.read_operand = read_operand
    above.read_law = read_law
    above.save_loop = save_loop
    above.typeset = typeset
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=free_locks)
