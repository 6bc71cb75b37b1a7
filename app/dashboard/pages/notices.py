"""Cards that go above a view, for as long as there is something that its reader must know."""

from collections.abc import Sequence

from draysim.dashboard.data.snapshot import Snapshot
from draysim.dashboard.lineup import Lineup
from draysim.dashboard.pages.cards import Card, button, table, text


def news_cards(title: str, lines: Sequence[str]) -> list[Card]:
    rows = table([], [[line] for line in lines])
    return [Card(title, rows, "", 12, "auto", [button("close", "Close")])] if lines else []


def warmup_cards(snapshot: Snapshot, warm_day: int, last_day: int) -> list[Card]:
    """`last_day` is the one that the run is at, or is hurrying to."""
    if snapshot.day >= warm_day or not last_day:
        return []
    note = f"The port starts empty, so its weekly figures are not typical before day {warm_day}."
    if last_day >= warm_day:
        return [Card("Warming up", text(""), f"{note} It is running there now.", 12, "auto")]
    onward = button("warm up", f"Run to day {warm_day}")
    return [Card("Still in the warm-up", text(""), note, 12, "auto", [onward])]


def customer_cards(lineup: Lineup) -> list[Card]:
    """A saved scenario keeps the customers that it was saved with, which is easily overlooked."""
    file = lineup.scenarios[lineup.current].customers.file
    others = [name for name, scenario in lineup.scenarios.items() if scenario.customers.file != file]
    if not others:
        return []
    whose = f"those of {file.name}" if file else "generated ones"
    words = f"The current settings have {whose}. These have others: {'; '.join(others)}."
    share = button("share customers", "Give them the current customers")
    return [Card("The scenarios' customers differ", text(""), words, 12, "auto", [share])]
