"""The dashboard in a real browser, against a real server."""

import subprocess
from time import monotonic
from urllib.parse import urlsplit

import pytest
from browser import DRAYSIM, OPENING_DAYS, PATIENCE_MS, PORT, SIZES, Planner, isolated_server, other_site
from ports import terminals

import draysim as ds
from draysim.dashboard.screen import LIVE_VIEWS, VIEWS
from draysim.experiments.findings.summary import shipped
from draysim.experiments.output.formatting import format_number

MARKUP = "<img src=x onerror=alert(1)>{{7*7}}"

# The pairs of labels that cover each other.
OVERLAPS = """(labels) => labels.flatMap((one, k) => labels.slice(k + 1).filter((other) => {
  const [a, b] = [one, other].map((label) => label.getBoundingClientRect());
  return a.left < b.right && b.left < a.right && a.top < b.bottom - 2 && b.top < a.bottom - 2;
}).map((other) => [one.textContent, other.textContent]))"""

# Keeps the socket where a test can close it, and notes when the page has fetched its widgets again.
KEEP_SOCKET = """window.WebSocket = class extends WebSocket {
  constructor(...given) {
    super(...given);
    window.lastSocket = this;
    this.addEventListener("message", ({ data }) => (window.hasStates ||= /update_states/.test(data)));
  }
}"""

EMBED = """([tag, src]) => new Promise((resolve) => {
  const report = (event) => resolve(event.type);
  document.body.append(Object.assign(document.createElement(tag), { src, onload: report, onerror: report }));
})"""


def assert_fits(planner):
    for width, height in SIZES:
        planner.resize(width, height)
        assert planner.misfits == []


def test_the_page_opens_and_runs_the_port(planner):
    planner.run(7)
    planner.visit("Stakeholders")
    wanted = ds.run(PORT, days=OPENING_DAYS + 7).summary["backlog"]
    assert float(planner.scorecards["backlog"]) == pytest.approx(wanted, rel=0.01)


@pytest.mark.slow
def test_a_planner_plays_the_port_and_visits_every_view(planner):
    page = planner.page
    assert planner.day == OPENING_DAYS
    at_ten = page.locator(".ds-truck").count()
    page.get_by_label("Time of day").press("Home")
    planner.wait()
    assert page.locator(".ds-truck").count() < at_ten

    planner.button("Play").click()
    page.wait_for_function(f"Number(document.querySelector('.ds').dataset.day) >= {OPENING_DAYS + 2}")
    planner.press("Pause")
    paused = planner.day
    planner.press("Step")
    assert planner.day == paused + 1

    for view, axis in (
        ("Port", "chassis"),
        ("Gate", "slots"),
        ("Stakeholders", "USD/h"),
        ("Markets", "% of the tariff"),
        ("Dispatch", "Iteration"),
    ):
        planner.visit(view)
        page.locator(".ds-chart text").get_by_text(axis, exact=True).first.wait_for(state="attached")
        assert_fits(planner)
    last = page.locator(".ds-row[role=button]").last
    last.click()
    planner.wait()
    planner.visit("Compare")
    planner.visit("Dispatch")
    assert planner.card(f"Tour of {last.get_attribute('aria-label')}").locator(".ds-leg").count() > 1
    assert planner.day == paused + 1


@pytest.mark.slow
def test_three_terminals_fit_every_screen_and_show_their_chassis_and_levers(planner):
    page = planner.page
    quick = PORT.replace({"warmup_days": 0})
    port = quick.replace(terminals(east={"quota": {"per_period": 2}}) | {"chassis.model": "mixed"})
    planner.upload("Upload a scenario", {"three.toml": port.to_toml().encode()})
    assert page.get_by_label("Preset").input_value() == "three.toml"
    planner.card("Where chassis drift").get_by_text("From east").wait_for(state="attached")
    for view in reversed(LIVE_VIEWS):
        planner.visit(view)
        assert_fits(planner)

    planner.resize(768, 1024)
    assert page.locator(".ds-side").is_hidden()
    planner.press("Settings")
    planner.choose("terminal.quota.policy", "fixed")
    levers = page.locator(".ds-side > .ds-control").evaluate_all("all => all.map((one) => one.dataset.key)")
    assert levers[1:4] == [
        "terminal.quota.policy",
        "terminal.quota.per_period",
        "terminals.east.quota.per_period",
    ]
    planner.type("terminals.east.quota.per_period", "1")
    planner.press("Settings")
    assert page.locator(".ds-side").is_hidden()
    planner.press("Step")
    assert "At east, slots in a period \N{RIGHTWARDS ARROW} 1" in planner.rows("Changes in this run")[0][2]

    # The charts of another port take the places of these, and must inherit nothing from them.
    planner.upload("Upload a scenario", {"one.toml": quick.to_toml().encode()})
    assert planner.card("Where chassis drift").count() == 0


@pytest.mark.slow
def test_the_map_names_towns_and_roads_without_piling_them_up(planner):
    names = planner.page.locator(".ds-pane text")
    assert planner.page.locator(".ds-sea").count() == 1
    assert {"Los Angeles", "Ontario", "I-10"} <= set(names.all_text_contents())
    for button in ("Zoom in", "Zoom in", "Show all", "Zoom out", "Zoom out"):
        planner.press(button)
        assert names.evaluate_all(OVERLAPS) == []


@pytest.mark.slow
def test_the_keyboard_reaches_the_view_at_once_and_moves_among_tabs_and_trucks(planner):
    page = planner.page

    def press(*keys):
        """Gives the name of what then has the focus, which must be outlined."""
        for key in keys:
            page.keyboard.press(key)
        planner.wait()
        focused = page.locator(":focus")
        assert focused.evaluate("(element) => getComputedStyle(element).outlineStyle") == "solid"
        return focused.get_attribute("aria-label") or focused.inner_text()

    assert press("Tab") == "Skip to the view"
    assert press("Enter") == "Port view"
    assert press("Tab") == "Earlier day"
    page.get_by_role("button", name="Skip to the view").focus()
    assert press("Tab", "Tab") == "Port"
    assert press("ArrowLeft") == list(VIEWS)[-1] == page.get_attribute(".ds", "data-view")
    assert press("Tab") == "Play"
    assert press("Shift+Tab", "Home", "ArrowRight", "ArrowRight") == "Dispatch"
    assert press("ArrowDown") == "Dispatch view"

    first, second = page.locator(".ds-row[role=button]").all()[:2]
    first.click()
    assert planner.card(f"Tour of {press('ArrowDown')}").count() == 1
    assert second.get_attribute("aria-pressed") == "true"
    assert page.locator(".ds-row[tabindex='0']").count() == 1

    page.get_by_role("button", name="Skip to the settings").focus()
    assert press("Enter") == "Settings"
    assert press("Tab").startswith("Ocean carriers' fleets")


@pytest.mark.slow
def test_a_lever_moves_the_figures_and_the_download_repeats_them(planner, tmp_path):
    planner.choose("terminal.quota.policy", "fixed")
    planner.type("terminal.quota.per_period", "minus one")
    assert "terminal.quota.per_period" in planner.alerts
    planner.type("terminal.quota.per_period", "1")
    assert planner.alerts == ""
    planner.run(7)
    assert planner.rows("Changes in this run")[0][1] == f"Day {OPENING_DAYS + 1}"
    planner.visit("Stakeholders")
    shown = planner.scorecards
    assert float(shown["backlog"]) > ds.run(PORT, days=OPENING_DAYS + 7).summary["backlog"] + 5

    saved = planner.download("Download the scenario", tmp_path)
    command = saved.read_text().splitlines()[0].partition("draysim ")[2].split()
    subprocess.run([*DRAYSIM, *command, "--out", "again"], cwd=tmp_path, check=True, capture_output=True)
    assert shown == {
        name: format_number(value) for name, value in ds.load(tmp_path / "again").summary.items()
    }
    since = ds.load(tmp_path / "again").summary_from(OPENING_DAYS + 1)["backlog"]
    assert f">{format_number(since)}<" in planner.download("Download the report", tmp_path).read_text("utf-8")


@pytest.mark.slow
def test_each_reset_starts_the_same_run_afresh(planner):
    first = planner.headlines
    for _ in range(2):
        planner.press("Reset")
        assert planner.day == 0
        assert planner.page.locator(".ds-truck").count() == 0
        planner.run(OPENING_DAYS)
        assert planner.headlines == first

    planner.type("firms.count", "3")
    assert "Waiting for a restart" in planner.control("firms.count").inner_text()
    planner.press("Restart now")
    for view in ("Gate", "Stakeholders", "Markets", "Dispatch"):
        planner.visit(view)
        assert "will appear here" in planner.page.inner_text(".ds main")
    planner.press("Step")
    assert planner.page.get_by_label("Firm", exact=True).locator("option").count() == 3


@pytest.mark.slow
def test_bad_files_get_a_message_and_names_in_good_ones_stay_text(planner):
    planner.upload("Upload a customer table", {"sites.csv": b"name,latitude,longitude\nA,north,-118.2\n"})
    assert "sites.csv" in planner.alerts
    assert "north" in planner.alerts
    planner.upload("Upload a scenario", {"big.toml": b"#" * 6 * 2**20})
    assert "over the limit" in planner.alerts
    planner.press("Step")
    assert (planner.day, planner.alerts) == (OPENING_DAYS + 1, "")

    firms = f"name,latitude,longitude,trucks,owner operators\n{MARKUP},33.8,-118.2,8,12\n".encode()
    customers = f"name,latitude,longitude\n{MARKUP},33.9,-118.2\nB,34.0,-118.0\n".encode()
    scenario = PORT.replace(
        {"firms.file": "f.csv", "customers.file": "c.csv", "chassis.model": "motor-carrier"}
    )
    planner.upload(
        "Upload a scenario", {"own.toml": scenario.to_toml().encode(), "f.csv": firms, "c.csv": customers}
    )
    assert (planner.day, planner.alerts) == (OPENING_DAYS, "")
    assert sorted(planner.page.locator(".ds-customer").all_text_contents()) == [MARKUP, "B"]
    assert planner.page.locator(".ds-own").count() == 2
    assert sorted(planner.page.locator(".ds-own-name text").all_text_contents()) == [MARKUP[:23] + "…", "B"]
    planner.visit("Stakeholders")
    assert planner.rows("Each agent")[0][0] == MARKUP
    planner.card("Chassis by owner").locator(".ds-chart svg").hover()
    assert planner.page.inner_text(".ds-tooltip strong") == MARKUP
    assert planner.page.locator(".ds img").count() == 0


@pytest.mark.slow
def test_compare_opens_on_the_shipped_findings(planner):
    planner.visit("Compare")
    for study, summary in shipped().items():
        if study != "grid":
            planner.pick("Study", summary.title)
        runs = summary.runs.query("horizon == 'whole'")
        wanted = runs.groupby(summary.keys, sort=False)[["total_cost_usd_per_order", "overloaded"]].mean()
        means = [cell.split()[0] for row in planner.rows("Findings") for cell in row[1:]]
        assert means == [
            "overloaded" if share >= 0.5 else format_number(usd) for usd, share in wanted.to_numpy()
        ]
        assert summary.command in planner.card("About these findings").inner_text()
    assert_fits(planner)


@pytest.mark.slow
def test_two_policies_are_compared_and_a_grid_is_run_and_opened(planner, server, tmp_path):
    planner.visit("Compare")
    planner.press("Your scenarios")
    assert planner.button("Run the comparison").is_disabled()
    planner.choose("chassis.model", "rental-off-terminal")
    planner.pick("Days", 14)
    planner.pick("Seeds", 3)
    planner.press("Run the comparison")
    rows = {
        row[1].split("\n")[0]: row for row in planner.rows("Other measures") if row[0] == "Trucking firms"
    }
    # Firms pay only for the odd tow of a co-op's chassis, and rent for the rental pool's.
    *_, baseline, current, difference = rows["Chassis cost"]
    mark, change, low, _, high = difference.split()
    low, high = float(low), float(high)
    assert mark == "✗"
    assert float(baseline) < float(current) / 20
    assert float(change) == pytest.approx(float(current) - float(baseline), abs=0.11)
    assert 0 < low < float(change) < high
    assert_fits(planner)
    assert "rental-off-terminal" in planner.download("Save the report", tmp_path).read_text("utf-8")
    planner.press("Pin the current settings as the baseline")
    assert planner.card("The results below are for earlier settings").count() == 1

    vary = {"chassis.model": ["coop", "terminal"], "terminal.quota.policy": ["none", "capacity"]}
    saved = ds.sweep(PORT, vary, days=4, replications=1, out=server.folder / "study", workers=1).summary
    planner.press("Chassis \N{MULTIPLICATION SIGN} quota grid")
    planner.pick("Days", "365")  # So long that it cannot end before it is cancelled.
    planner.button("Run the grid").click()
    planner.page.get_by_text("of 84 runs").wait_for()
    planner.press("Cancel")
    planner.pick("Saved sweep", "study")
    means = [cell.split()[0] for row in planner.rows("Heat map") for cell in row[1:]]
    assert means == [format_number(value) for value in saved["total_cost_usd_per_order"]]
    assert_fits(planner)


@pytest.mark.slow
def test_tabs_are_kept_apart_and_a_closed_one_is_cleared_away(planner, server):
    before = set(server.scratch.glob("draysim-*"))
    other = Planner(server.context, server.address)
    (its_folder,) = set(server.scratch.glob("draysim-*")) - before
    other.choose("chassis.model", "terminal")
    other.run(3)
    planner.press("Step")
    assert (planner.day, other.day) == (OPENING_DAYS + 1, OPENING_DAYS + 3)
    assert planner.control("chassis.model").locator("select").input_value() == "coop"

    other.button("Play").click()
    other.page.goto("about:blank")
    deadline = monotonic() + PATIENCE_MS / 1000
    while its_folder.exists() and monotonic() < deadline:
        planner.visit("Port")
    assert not its_folder.exists()
    assert other.faults == []


@pytest.mark.slow
def test_a_tab_goes_on_after_it_loses_its_connection(planner):
    page = planner.page
    page.add_init_script(KEEP_SOCKET)
    page.reload()
    planner.wait()
    page.evaluate("lastSocket.close(3000)")
    page.wait_for_function("window.hasStates")
    planner.press("Step")
    assert planner.day == OPENING_DAYS + 1


@pytest.mark.slow
def test_with_a_token_the_printed_address_works_and_the_plain_one_does_not(chromium, tmp_path):
    with (
        isolated_server(PORT, tmp_path, options=["--token", "s3cret+/="]) as server,
        chromium.new_context() as context,
    ):
        plain = server.address.partition("?")[0]
        assert context.new_page().goto(plain, timeout=PATIENCE_MS).status == 403
        planner = Planner(context, server.address)
        planner.press("Step")
        assert (planner.day, planner.page.url.partition("#")[0]) == (OPENING_DAYS + 1, plain)
        planner.page.reload()
        planner.wait()
        assert (planner.day, planner.faults) == (OPENING_DAYS + 1, [])


@pytest.mark.slow
def test_a_port_in_use_is_told_in_one_message(server):
    port = str(urlsplit(server.address).port)
    second = subprocess.run([*DRAYSIM, "app", "--port", port, "--no-browser"], capture_output=True, text=True)
    assert second.returncode == 2
    assert second.stderr.startswith(f"draysim: port {port} is in use")


@pytest.mark.parametrize("name", ["localhost", "127.0.0.1"])
@pytest.mark.slow
def test_another_site_can_link_to_it_but_not_frame_it_or_load_its_files(server, name):
    with other_site() as site, server.context.new_page() as page:
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"http://{name}:{site.port}/")
        assert page.evaluate(EMBED, ["img", f"{server.address}/static/assets/favicon.svg"]) == "error"
        page.evaluate(EMBED, ["iframe", server.address])
        assert page.frames[1].title() != "DraySim"

        page.set_content(f'<a href="{server.address}">Dashboard</a>')
        page.get_by_role("link").click()
        page.wait_for_selector(".ds[data-settled=true]")
        assert page.title() == "DraySim"
