"""Links, named scenarios and the baseline's lines, in a real browser."""

import pytest
from browser import OPENING_DAYS, PATIENCE_MS, PORT, Planner, isolated_server

pytestmark = pytest.mark.slow

MARKUP = "<img src=x>{{7*7}}"


def scenario_row(planner, name):
    return planner.page.get_by_role("group", name=name, exact=True)


def save_as(planner, name):
    planner.page.get_by_label("Name for the current settings").fill(name)
    planner.press("Save")


def press_for(planner, name, button):
    scenario_row(planner, name).get_by_role("button", name=button).click()
    planner.wait()


def test_a_reload_loses_nothing_and_a_bad_link_gives_the_usual_port(planner):
    page = planner.page
    assert (planner.day, planner.card("Warming up").count()) == (OPENING_DAYS, 0)
    assert "#" not in page.url
    page.get_by_label("Seed", exact=True).fill("1,200")
    page.keyboard.press("Enter")
    planner.wait()
    planner.run(2)
    assert planner.card("Still in the warm-up").count() == 1
    planner.type("chassis.fleet", "1 200")
    planner.type("terminal.cranes", "1")
    planner.run(3)
    planner.card("Time at the terminal").get_by_text("Baseline", exact=True).wait_for(state="attached")
    planner.visit("Compare")
    save_as(planner, MARKUP)
    planner.visit("Stakeholders")
    before, link = planner.scorecards, page.url

    page.reload()
    planner.wait()
    assert (planner.day, planner.scorecards, page.url) == (5, before, link)
    assert page.get_by_label("Seed", exact=True).input_value() == "1200"
    planner.visit("Compare")
    assert planner.rows("Scenarios") == [["Chassis fleet", "130", "1200"], ["Terminal: cranes", "2", "1"]]
    assert (scenario_row(planner, MARKUP).count(), page.locator(".ds img").count()) == (1, 0)

    page.goto(link[:-20])  # Pasted over the other, and so without a new page being asked for.
    page.get_by_role("alert").wait_for()
    planner.wait()
    assert "cut short" in planner.alerts
    assert (planner.day, page.get_by_label("Seed", exact=True).input_value()) == (OPENING_DAYS, "1")


def test_three_named_scenarios_are_compared_and_renamed_without_another_run(planner, tmp_path):
    planner.visit("Compare")
    assert planner.button("Run the grid").count() == 1
    planner.choose("chassis.model", "rental-off-terminal")
    save_as(planner, "Rent")
    planner.choose("chassis.model", "motor-carrier")
    save_as(planner, "")
    press_for(planner, "Rent", "Make it the baseline")
    planner.pick("Days", 14)
    planner.pick("Seeds", 2)
    planner.press("Run the comparison")
    name = scenario_row(planner, "Firms' own").get_by_label("Name")
    name.fill("Bring your own")
    name.blur()
    planner.wait()
    headings = [
        text.split("\n")[0] for text in planner.card("Gains and losses").locator("th").all_inner_texts()
    ]
    assert (headings[1:], planner.card("The results below").count()) == (["Co-op pool", "Bring your own"], 0)
    planner.pick("Details of", "Bring your own")
    assert "“Bring your own” against “Rent”" in planner.card("Other measures").inner_text()
    report = planner.download("Save the report", tmp_path).read_text("utf-8")
    assert "Bring your own" in report

    press_for(planner, "Co-op pool", "Load")
    assert planner.control("chassis.model").locator("select").input_value() == "coop"
    press_for(planner, "Bring your own", "Remove")
    assert planner.card("The results below are for earlier settings").count() == 1


def test_a_link_has_no_token_and_says_that_it_has_no_uploads(chromium, tmp_path):
    port = PORT.replace({"warmup_days": 0})
    with isolated_server(port, tmp_path, options=["--token", "s3cret"]) as server:
        with chromium.new_context() as context:
            sender = Planner(context, server.address)
            sites = b"name,latitude,longitude,phone\nA,33.9,-118.2,555\n"
            sender.upload("Upload a customer table", {"sites.csv": sites})
            receipt = sender.card("Your upload").inner_text()
            assert "sites.csv: these columns were not used: 'phone'" in receipt
            assert "uploaded tables cannot travel" in receipt
            sender.visit("Gate")
            link = sender.page.url
        assert "s3cret" not in link
        with chromium.new_context() as context:
            assert context.new_page().goto(link, timeout=PATIENCE_MS).status == 403
            reader = Planner(context, f"{server.address}#{link.partition('#')[2]}")
            assert reader.page.get_attribute(".ds", "data-view") == "Gate"
            assert "made with uploaded tables" in reader.card("About this link").inner_text()
            assert ("token" in reader.page.url, sender.faults + reader.faults) == (False, [])
