import csv
import io
from base64 import b64decode
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from sweeping import Inline, small_sweep, speck

import draysim as ds
from draysim.commands.report import report
from draysim.experiments.output.formatting import format_gain, format_number
from draysim.experiments.report.page import run_page

NAME = r"=1+1 <script>x</script> $\bad{$ 港"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text.append(data)

    def download(self, name):
        address = next(tag["href"] for _, tag in self.tags if tag.get("download") == name)
        return list(csv.DictReader(io.StringIO(b64decode(address.partition(",")[2]).decode("utf-8-sig"))))

    def pictures(self):
        sources = [b64decode(tag["src"].partition(",")[2]) for name, tag in self.tags if name == "img"]
        return [" ".join(ElementTree.fromstring(svg).itertext()) for svg in sources]


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    bases = {
        NAME: speck({"chassis.model": "coop"}),
        "busy": speck({"demand.orders_per_day": 12, "chassis.model": "motor-carrier"}),
    }
    return small_sweep(tmp_path_factory.mktemp("sweep"), bases)


def test_each_base_scenario_has_its_own_baseline(sweep):
    effects = sweep.main_effects().query("key == 'chassis.model'")
    assert dict(zip(effects["scenario"], effects["against"], strict=True)) == {
        NAME: "coop",
        "busy": "motor-carrier",
    }
    assert "motor-carrier" not in set(sweep.main_effects({"chassis.model": "coop"})["against"])


def test_a_heat_map_shows_its_own_scenarios_gains(sweep):
    firms = sweep.plot("heat-maps", scenario="busy").axes[1]
    yearly = sweep.summary.query("scenario == 'busy'")["firm_net_usd_per_year"]
    weekly = (yearly - yearly.iloc[2]) * 7 / 365
    assert [text.get_text().replace("\\", "") for text in firms.texts] == list(map(format_gain, weekly))
    assert [text.get_position() for text in firms.texts] == [(0, 0), (1, 0), (0, 1), (1, 1)]


@pytest.mark.slow
def test_a_sweeps_page_is_offline_and_names_stay_text():
    page = Page(small_sweep(None, {NAME: speck()}, replications=3).report())
    addresses = [tag[key] for _, tag in page.tags for key in ("src", "href") if key in tag]
    assert all(address.startswith(("data:", "#")) for address in addresses)
    assert "script" not in [name for name, _ in page.tags]
    assert NAME in page.text
    order = ["What was compared", "Heat maps", "Main effects", "Interaction", "Winners", "Day by day"]
    assert [text for text in page.text if text in order] == order
    assert "Short run, before prices adjust" in page.pictures()[0]
    assert {row["scenario"] for row in page.download("summary.csv")} == {f"'{NAME}"}


def test_a_comparison_and_a_hypercube_have_figures():
    comparison = ds.compare({"old": speck(), NAME: speck()}, days=2, replications=1, executor=Inline())
    assert comparison.plot().get_suptitle().startswith("Gains against old")
    assert comparison.plot().axes[0].get_yticklabels()[0].get_text() == NAME.replace("$", r"\$")
    cube = small_sweep(None, vary={"chassis.fleet": "20..60"}, samples=3, keep="none")
    drawn = cube.plot("points").axes[1].collections[0].get_offsets()
    yearly = cube.summary["firm_net_usd_per_year"]
    assert drawn[:, 0].tolist() == cube.summary["chassis.fleet"].tolist()
    assert drawn[:, 1].tolist() == pytest.approx(((yearly - yearly[0]) * 7 / 365).tolist(), abs=1e-6)
    with pytest.raises(ds.InputError, match="no plot 'days'"):
        cube.plot("days")


def test_a_runs_report_replaces_no_file_of_the_users(tmp_path):
    results = ds.run(speck(), days=2)
    results.save(tmp_path)
    (tmp_path / "report.html").write_text("my own")
    with pytest.raises(ds.InputError, match="already exists"):
        report(tmp_path)
    report(tmp_path, csv=tmp_path / "csv", overwrite=True)
    page = Page((tmp_path / "report.html").read_text("utf-8"))
    assert format_number(results.summary["firm_profit_usd_per_day"]) in page.text
    assert len((tmp_path / "csv/visits.csv").read_text().splitlines()) == 1 + len(results.visits)


def test_a_runs_report_says_what_port_it_is_and_keeps_the_days_before_a_change_apart():
    change = {"day": 8, "set": {"terminal.fees.handling_usd": 400}}
    port = speck({"warmup_days": 0, "changes": [change]})
    results, first_week = ds.run(port, days=14), ds.run(port, days=7)
    text = " ".join(" ".join(Page(run_page(results)).text).split())
    assert "san-pedro-bay, changed, seed 1: a short run, before prices adjust" in text
    assert "The port has 8 orders a day and one terminal. It differs from the preset san-pedro-bay" in text
    assert "a handling fee of 400 USD from day 8" in text and '"set"' not in text and "of about 2020" in text
    before, after = (
        format_number(each["terminal_profit_usd_per_day"])
        for each in (first_week.summary, results.summary_from(8))
    )
    assert "Days 1 to 7 Days 8 to 14" in text and f"yard and chassis, USD/day {before} {after}" in text
