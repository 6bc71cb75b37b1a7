"""How long the dashboard takes to answer a click and to draw a view, on day 3 and on day 300.

    python start.py --group test python benchmarks/dashboard.py [--preset NAME] [--last-day N]
        [--pictures DIR]

Times are taken inside a real Chromium, from the click to the frame that shows its outcome.
"""

import argparse
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from draysim import Scenario

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browser import SIZES, Planner, find_browser, launch, serving
from ports import tiny

VIEWS = ("Gate", "Dispatch", "Stakeholders", "Markets", "Port")
REPEATS = 7

SECONDS_TO_SHOW = """async ([view, isWhole]) => {
  const { dataset } = document.querySelector(".ds");
  const frame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  const began = performance.now();
  [...document.querySelectorAll("[role=tab]")].find((tab) => tab.innerText === view).click();
  await Promise.resolve();
  const isAnswered = () => dataset.answered === dataset.asked;
  const isDrawn = () => dataset.view === view && !document.querySelector(".ds-chart:empty");
  do await frame(); while (!isAnswered() || (isWhole && !isDrawn()));
  await frame();
  return (performance.now() - began) / 1000;
}"""


def measure(planner: Planner) -> None:
    day, page = planner.day, planner.page
    redraws: dict[str, list[float]] = {view: [] for view in VIEWS}
    for _ in range(REPEATS):
        planner.visit("Compare")
        planner.press("Step")  # So that nothing drawn is remembered from the round before.
        for view in VIEWS:
            redraws[view].append(page.evaluate(SECONDS_TO_SHOW, [view, True]))
            planner.wait()
    page.get_by_label("Days to run").fill("1000")
    planner.button("Run").click()
    clicks = []
    for view in VIEWS * 2:
        clicks.append(page.evaluate(SECONDS_TO_SHOW, [view, False]))
        page.wait_for_selector(f".ds[data-view={view}]")
    planner.press("Pause")
    times = {f"draw {view}": seconds for view, seconds in redraws.items()} | {"click while running": clicks}
    for what, seconds in times.items():
        print(
            f"day {day:<4} {what:<20} median {median(seconds):.2f} s, worst {max(seconds):.2f} s", flush=True
        )


def photograph(planner: Planner, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for width, height in SIZES:
        planner.resize(width, height)
        for view in ("Compare", "Decisions", *VIEWS):
            planner.page.evaluate(SECONDS_TO_SHOW, [view, True])
            planner.page.screenshot(path=folder / f"{view.lower()}-{width}.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--preset", help="in place of the tests' tiny port")
    parser.add_argument("--last-day", type=int, default=300)
    parser.add_argument("--pictures", type=Path, help="a folder for a screenshot of each view at each size")
    options = parser.parse_args()
    scenario = Scenario.load(options.preset) if options.preset else tiny()
    with (
        sync_playwright() as playwright,
        TemporaryDirectory() as folder,
        serving(scenario, Path(folder)) as address,
    ):
        browser = launch(playwright, find_browser(playwright) or sys.exit("No Chromium was found."))
        planner = Planner(browser.new_context(viewport={"width": 1280, "height": 720}), address)
        for day in (3, options.last_day):
            planner.press("Reset")
            planner.run(day)
            if options.pictures and day == options.last_day:
                photograph(planner, options.pictures)
            measure(planner)


if __name__ == "__main__":
    main()
