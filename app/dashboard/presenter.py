"""Between a tab and its browser: requests come in, and screens go out.

A request is answered at once with the run's status. Drawing follows on a thread of its own, which skips
whatever has been overtaken.
"""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from threading import Event, RLock, Thread
from typing import Any, Protocol

from draysim.dashboard import screen
from draysim.dashboard.controls import whole_number
from draysim.dashboard.downloads import DOWNLOADS
from draysim.dashboard.permalinks import Permalinks
from draysim.dashboard.screen import sidebar
from draysim.dashboard.session import first_typical_day
from draysim.dashboard.size_limits import LAST_DAY, LAST_SEED
from draysim.dashboard.tab import Tab
from draysim.dashboard.uploads import unpack
from draysim.dashboard.views.cards import Json
from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario

_log = logging.getLogger(__name__)


class Address:
    """Keeps a tab's link in the page's address, so that a reload loses nothing and it can be sent on.

    It has no link until `open` is called, which never happens in a notebook.
    """

    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._links: Permalinks | None = None
        self._untouched: dict[str, str] = {}
        """Maps the default port's link, as it opens, to the text that stays in the address instead."""

    def open(self, text: str) -> None:
        """Go where a link leads. If there is none, or it will not do, the tab opens its usual port."""
        if self._links:
            return  # The page has come back from a lost connection.
        links, has_arrived = Permalinks(self._tab.served), False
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
                    self._untouched = {links.write(self._tab.bookmark): text}
            self._links = links

    def link(self) -> str | None:
        """Return the link for the address, or None in a notebook. Tell the tab what the link leaves out."""
        if not self._links:
            return None
        tab, bookmark, text = self._tab, self._tab.bookmark, ""
        try:
            text = self._links.write(bookmark)
        except InputError as mistake:
            tab.link_note = str(mistake)
        else:
            tab.link_note = "This page's address holds your scenarios, and can be sent on."
            if self._links.leaves_out_tables(bookmark.scenarios):
                tab.link_note = (
                    "This page's address holds your settings, but uploaded tables cannot travel in it: "
                    "after a reload, upload them again."
                )
        return self._untouched.get(text, text)


class Browser(Protocol):
    """The two methods of a widget through which a presenter reaches the browser."""

    def set_trait(self, name: str, value: str) -> None: ...

    def send(self, content: Json, buffers: list[bytes]) -> None: ...


class Presenter:
    """Carries out a browser's requests on its tab, and sends back what is to be shown."""

    def __init__(self, scenario: Scenario, seed: int, browser: Browser) -> None:
        self.tab = Tab(scenario, seed, self._changed)
        self._address = Address(self.tab)
        self._browser = browser
        self._sending, self._stale = RLock(), Event()
        self._closed = False
        self._message = self._preparing = ""
        self._revision = 0
        self._answered = 0
        """The number of the browser's last request. Each screen carries it, so the page knows if it lags."""

    def start(self, *, awaits_link: bool = False) -> None:
        """Start the tab. With `awaits_link` its port does not run until the page has sent its address."""
        self.tab.start(warm_up=not awaits_link)
        Thread(target=self._paint, name="draysim-painter", daemon=True).start()
        self._changed()

    def close(self) -> None:
        self._closed = True
        self._stale.set()
        self.tab.close()

    def request(self, request: Mapping[str, Any], buffers: Sequence[bytes] = ()) -> None:
        if request["action"] != "choose":
            self._message = self.tab.runner.failure = ""
        with self._mistakes_shown():
            data = bytes(buffers[0]) if buffers else b""
            self._act(request["action"], request.get("name", ""), request.get("value", ""), data)
        self._answered = request["number"]
        self._changed()

    def _act(self, action: str, name: str, value: Any, data: bytes) -> None:
        tab, session = self.tab, self.tab.session
        saved, draft = tab.saved, session.draft
        actions: Mapping[str, Callable[[], object]] = {
            "link": lambda: self._address.open(str(value)),
            "play": session.play,
            "pause": session.pause,
            "run": lambda: session.advance(whole_number(value, "The number of days", 1, LAST_DAY)),
            "warm up": lambda: session.run_to(first_typical_day(draft.start)),
            "reset": tab.reset,
            "seed": lambda: tab.reset(whole_number(value, "The seed", 0, LAST_SEED)),
            "port": lambda: tab.open_port(value),
            "set": lambda: tab.set(name, value),
            "choose": lambda: tab.choose(name, value),
            "scenario": lambda: tab.open_scenario(unpack(value, data)),
            "customers": lambda: tab.open_customers(unpack(value, data)[0]),
            "compare": tab.compare,
            "grid": tab.run_grid,
            "cancel": tab.runner.cancel,
            "sweep": lambda: tab.open_sweep(value),
            "download": lambda: self._download(name),
            "save": lambda: tab.keep(saved.save(value, draft.policy)),
            "rename": lambda: tab.keep(saved.rename(name, value)),
            "remove": lambda: tab.keep(saved.remove(name)),
            "baseline": lambda: tab.keep(saved.with_baseline(name, draft.policy)),
            "pin": lambda: tab.keep(saved.pin(draft.policy)),
            "load": lambda: tab.load(name),
            "share customers": tab.share_customers,
            "close": tab.close_notice,
            "dismiss": lambda: None,
        }
        actions[action]()

    def _download(self, kind: str) -> None:
        def prepare() -> None:
            with self._mistakes_shown():
                name, data = DOWNLOADS[kind](self.tab)
                self._browser.send({"method": "save", "args": [name]}, [data])
            self._preparing = ""
            self._changed()

        if self._preparing:
            raise InputError("Another download is being prepared. Try again when it has arrived.")
        self._preparing = kind
        Thread(target=prepare, name="draysim-download", daemon=True).start()

    @contextmanager
    def _mistakes_shown(self) -> Iterator[None]:
        try:
            yield
        except InputError as mistake:
            self._message = self.tab.uploads.without_paths(str(mistake))
        except Exception as error:
            if not self._closed:
                _log.exception("the dashboard failed")
            self._message = f"DraySim failed ({type(error).__name__}). The server's console has the details."

    def _changed(self) -> None:
        with self._sending:
            self._revision += 1
            extra = {"message": self._message, "preparing": self._preparing}
            self._send("status", screen.status(self.tab) | extra | self._stamp())
        self._stale.set()

    def _stamp(self) -> Json:
        return {"answered": self._answered, "revision": self._revision}

    def _paint(self) -> None:
        while self._stale.wait() and not self._closed:
            self._stale.clear()
            drawn = self._stamp() | {"day": self.tab.session.snapshot.day}
            message = self._message
            with self._mistakes_shown():
                if (link := self._address.link()) is not None:
                    self._send("link", {"link": link})
                self._send("sidebar", sidebar(self.tab))
                self._send("view", screen.view(self.tab))
            self._send("drawn", drawn)
            if self._message != message:
                self._changed()

    def _send(self, part: str, content: Json) -> None:
        if not self._closed:
            text = screen.to_json(content)
            with self._sending:
                self._browser.set_trait(f"{part}_json", text)
