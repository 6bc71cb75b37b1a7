"""Bad rows, gathered so that a user can mend them all at once."""

from collections.abc import Sequence

from draysim.environment.errors import InputError

MOST_LISTED = 25


class Faults:
    """The faults of one file."""

    def __init__(self, place: str, row_numbers: Sequence[int]) -> None:
        self._place, self._row_numbers = place, row_numbers
        self._found: list[tuple[int, str, str]] = []
        self._rows: set[int] = set()

    def add(self, row: int, column: str, cause: str) -> None:
        """Note a fault in the `row`-th row of data, counted from 0."""
        self._found.append((row, column, cause.replace("?.", "?")))
        self._rows.add(row)

    def __contains__(self, row: int) -> bool:
        return row in self._rows

    def check(self) -> None:
        """Raise one `InputError` that lists the faults, if there are any."""
        if not self._found:
            return
        if not self._row_numbers:  # The place is an option, not a table.
            raise InputError(f"{self._place}: {self._found[0][2]}")
        lines = [
            f"row {self._row_numbers[row]}" + (f", column '{column}'" if column else "") + f": {cause}"
            for row, column, cause in sorted(self._found, key=lambda fault: fault[0])[:MOST_LISTED]
        ]
        if len(self._found) == 1:
            raise InputError(f"{self._place}, {lines[0]}")
        if (unlisted := len(self._found) - len(lines)) > 0:
            lines.append(f"and {unlisted:,} more.")
        raise InputError("\n  ".join([f"{self._place} has {len(self._found):,} faults:", *lines]))
