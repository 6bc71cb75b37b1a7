"""A tab of the dashboard, without a browser."""

import json
import threading

from draysim.dashboard import screen
from draysim.dashboard.tab import Tab
from draysim.environment.scenario.scenario import KEYS

CUSTOMERS = b"name,latitude,longitude\n=1+1,33.9,-118.2\n"
FILE_KEYS = [name for name, key in KEYS.items() if key.is_file]


class WatchedTab(Tab):
    """Its port has no warm-up, and so opens after its first week."""

    def __init__(self, scenario):
        self.news_came = threading.Condition()
        super().__init__(scenario.replace({"warmup_days": 0}), 1, self._tell)

    def _tell(self):
        with self.news_came:
            self.news_came.notify_all()

    def wait(self):
        with self.news_came:
            assert self.news_came.wait_for(lambda: not self.session.is_running and not self.runner.job, 600)
        return self.session.snapshot


def drawn(tab, **choices):
    for name, value in choices.items():
        tab.choose(name, value)
    return {card["title"]: json.loads(card["drawing"]) for card in screen.view(tab)["cards"]}
