"""What a page keeps in its address, so that a reload loses nothing and a link can be sent on."""

from contextlib import suppress

from draysim.dashboard.links import Links
from draysim.dashboard.tab import Tab
from draysim.environment.errors import InputError


class Address:
    """Until `open` is called it has no link, as in a notebook it never does."""

    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._links: Links | None = None
        self._untouched: dict[str, str] = {}
        """The link of the usual port as it opens, with the text that stays in the address instead."""

    def open(self, text: str) -> None:
        """Go where a link leads. If there is none, or it will not do, the tab opens its usual port."""
        if self._links:
            return  # The page has come back from a lost connection.
        links, has_arrived = Links(self._tab.served), False
        try:
            if text:
                self._tab.go_to(*links.read(text))
                has_arrived = True
        except InputError as mistake:
            raise InputError(
                f"This is the usual port, since the link could not be opened: {mistake}"
            ) from None
        finally:
            if not has_arrived:
                self._tab.warm_up()
                with suppress(InputError):  # A refused link stays for now, since another server may take it.
                    self._untouched = {links.write(self._tab.place): text}
            self._links = links

    def link(self) -> str | None:
        """None if the address is not the dashboard's to write. Tells the tab what the link lacks."""
        if not self._links:
            return None
        tab, place, text = self._tab, self._tab.place, ""
        try:
            text = self._links.write(place)
        except InputError as mistake:
            tab.link_note = str(mistake)
        else:
            tab.link_note = "This page's address holds your scenarios, and can be sent on."
            if self._links.leaves_out_tables(place.scenarios):
                tab.link_note = (
                    "This page's address holds your settings, but uploaded tables cannot travel in it: "
                    "after a reload, upload them again."
                )
        return self._untouched.get(text, text)
