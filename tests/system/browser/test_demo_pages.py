"""Every page, a what-if and a calibration, on the demo's week of history."""

import re

import pytest
from playwright.sync_api import expect
from support.browser import DESKTOP, PHONE, assert_accessible, visit
from support.command import utiltwin
from support.daemon import Daemon
from support.waiting import wait_for

from utiltwin.plant.examples import example_path

EXAMPLE = "compressed-air"
PAGES = {
    "": ".days",
    "utility/air": ".node.deviating",
    "asset/ref3500_c1": ".plot:not(.empty) canvas",
    "point/ref3500_c1_power": ".plot:not(.empty) canvas",
    "alarms": "li.alarm",
    "what-if/ref3500_c1": "text=By design",
    "calibrate/ref3500_filter2": ".plot:not(.empty) canvas",
    "health": "text=ref3500_c1_power",
    "faults": ".switch[aria-checked=true]",
}
"""Each with something that shows once it is drawn."""


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    with Daemon(folder, None, "--example", EXAMPLE, env={"TMPDIR": str(folder)}) as running:
        yield running
        assert "Traceback" not in running.log


@pytest.mark.parametrize(("viewport", "scheme"), [(DESKTOP, "light"), (PHONE, "dark")], ids=["desktop", "phone"])
def test_every_page_is_accessible(browser, demo, viewport, scheme):
    with visit(browser, demo, viewport=viewport, color_scheme=scheme) as page:
        expect(page.get_by_text("Simulated plant", exact=True)).to_be_visible()
        for route, drawn in PAGES.items():
            page.goto(f"{demo.url}/#/{route}")
            expect(page.locator(drawn).first).to_be_visible()
            assert_accessible(page)


def test_a_what_if_gives_what_the_command_does(browser, demo):
    change = utiltwin("solve", example_path(EXAMPLE), "--set", "ref3500_c1.package_efficiency=0.6", "--json").json()
    with visit(browser, demo, "what-if", failures=["400"]) as page:
        page.get_by_label("Asset").fill("ref3500_c1")
        page.get_by_label("Setting").select_option("package_efficiency")
        page.get_by_label("New value").fill("60 kW")
        page.get_by_role("button", name="Solve").click()
        expect(page.locator(".problem")).to_contain_text("not a unit of fraction")

        page.get_by_label("New value").fill("60")
        page.get_by_role("button", name="Solve").click()
        expect(page.locator(".figure").first).to_contain_text(f"It uses more{change['change']['power_kw']:.3g} kW")

        page.get_by_role("button", name="Remove").click()
        page.get_by_label("Scenario").select_option("Compressed air: lower set point")
        page.get_by_role("button", name="Solve").click()
        expect(page.locator(".figure").first).to_contain_text("It saves")
        assert_accessible(page)


def test_a_calibration_is_picked_on_the_chart_accepted_and_undone(browser, demo):
    def efficiency():
        return next(each for each in demo.get("assets/silo_c2")["parameters"] if each["name"] == "package_efficiency")

    with visit(browser, demo, "calibrate") as page:
        page.get_by_label("Asset", exact=True).fill("silo_c2")
        chart = page.locator(".plot:not(.empty) .u-over").first
        chart.wait_for()
        whole_week = page.get_by_label("Healthy from").input_value()
        chart.drag_to(chart, source_position={"x": 200, "y": 50}, target_position={"x": 900, "y": 50})
        expect(page.get_by_label("Healthy from")).not_to_have_value(whole_week)

        page.get_by_role("button", name="Fit").click()
        expect(page.get_by_role("row", name="Package efficiency")).to_be_visible()
        assert_accessible(page)
        assert efficiency()["origin"] == "given"

        page.get_by_role("button", name="Accept").click()
        expect(page.get_by_text(re.compile("silo_c2 is calibrated on"))).to_be_visible()
        fitted = wait_for(lambda: (now := efficiency())["origin"] == "calibrated" and now)
        assert fitted["value"] == pytest.approx(75, rel=0.03)  # what the simulator runs on

        page.get_by_role("button", name="Undo the last change").click()
        wait_for(lambda: efficiency()["origin"] == "given")


def test_a_forecast_and_the_report_are_shown(browser, demo):
    with visit(browser, demo, "asset/ref3500_filter1") as page:
        limit = wait_for(lambda: demo.get("assets/ref3500_filter1")["status"]["forecast"])["limit"]
        expect(page.locator(".card", has_text="Time to its limit")).to_contain_text(limit, ignore_case=True)
        page.get_by_role("link", name="Site", exact=True).click()
        page.get_by_role("link", name="7-day report").click()
        expect(page).to_have_url(re.compile("/api/v1/report"))
        expect(page.locator("body")).to_contain_text("ref3500_unit: leaking")


def test_a_fault_is_switched_on(browser, demo):
    with visit(browser, demo, "faults") as page:
        page.get_by_label("Search").fill("silo_line")
        page.get_by_role("switch", name="silo_line clogged").press("Space")
        expect(page.get_by_role("switch", name="silo_line clogged", checked=True)).to_have_count(2)
    assert {"asset": "silo_line", "fault": "clogged", "on": True, "utility": "air"} in demo.get("demo/faults")["faults"]
