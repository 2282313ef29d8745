"""What a run has finished."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from zdomain_sweep._job import Row
from zdomain_sweep._progress._file import Entry
from zdomain_sweep._progress._plan import Plan


@dataclass
class Finished:
    """The rows by the numbers of their points, and the points that were with a lost worker."""

    plan: Plan
    rows: dict[int, Row] = field(default_factory=dict)
    suspects: set[int] = field(default_factory=set)

    def entries(self) -> list[Entry]:
        """Return all of it, as a progress file holds it."""
        return [*self.rows.items(), *((number, None) for number in sorted(self.suspects))]

    def add(self, entries: Iterable[Entry]) -> None:
        """Take in more."""
        for number, row in entries:
            if row is None:
                self.suspects.add(number)
            else:
                self.rows[number] = row
