"""The views of the running port. Each is drawn from a snapshot alone."""

from collections.abc import Callable, Mapping

from draysim.dashboard.data.snapshot import Snapshot
from draysim.dashboard.pages.cards import Choices, View
from draysim.dashboard.pages.dispatch import dispatch
from draysim.dashboard.pages.gate import gate
from draysim.dashboard.pages.markets import markets
from draysim.dashboard.pages.port import port
from draysim.dashboard.pages.stakeholders import stakeholders

LIVE_VIEWS: Mapping[str, Callable[[Snapshot, Choices], View]] = {
    "Port": port,
    "Gate": gate,
    "Dispatch": dispatch,
    "Stakeholders": stakeholders,
    "Markets": markets,
}
