"""report.html in a real browser."""

import os
import re
import shutil
from dataclasses import replace

import pytest
from investments import DEPOT, NORTH, SOUTH, VANS, write_investment
from studies import BATTERY_KEY, paper_study

from evrp_cli import check, invest, load, save
from evrp_cli.report.build import write_report
from evrp_cli.study.results.fleet_result import PRICE_KEY

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
NAME = "</title><script>document.title='ran'</script><img src=x>" + "long" * 30


@pytest.fixture(scope="module")
def browser():
    sync_api = pytest.importorskip("playwright.sync_api")
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if found is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no browser on PATH; see .ci/install-chromium")
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=FLAGS)


@pytest.fixture(scope="module")
def lone_report(tmp_path_factory):
    """The page, away from the figures and tables that were written beside it."""
    study = paper_study({PRICE_KEY: [0.05, 1.25, 5], BATTERY_KEY: [5, 17, 27]}, instances=[NAME])
    page = write_report(replace(study, name=NAME), tmp_path_factory.mktemp("sweep"))
    return page.rename(tmp_path_factory.mktemp("elsewhere") / page.name)


@pytest.mark.parametrize("width", [1280, 360])
def test_the_page_is_whole_by_itself_and_fits_the_window(browser, lone_report, width):
    page = browser.new_page(viewport={"width": width, "height": 720})
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.goto(lone_report.as_uri())

    assert [url for url in requests if not url.startswith("data:")] == [lone_report.as_uri()]
    assert complaints == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    heading = page.locator("h1")
    assert heading.inner_text().startswith("The electric fleet is cheaper than the fuel fleet above")
    assert heading.bounding_box()["y"] < 360

    images = page.evaluate("[...document.images].map(i => [i.parentNode.id, i.naturalWidth, i.width])")
    wanted = {"cost", "emissions", "break-even", "heat-difference", "breakdown", "convergence", "battery-1"}
    assert wanted <= {name for name, _, _ in images}
    assert all(decoded > 0 and shown >= 320 for _, decoded, shown in images)

    assert page.title().startswith(NAME)
    assert page.locator(".name").inner_text() == NAME
    assert page.locator("script").count() == 0

    page.get_by_role("link", name="Tables").click()
    assert abs(page.locator("#tables").bounding_box()["y"]) < 50
    assert page.locator("#table-results tbody tr").count() == 18


@pytest.mark.parametrize("width", [1280, 360])
@pytest.mark.thorough("1280")
def test_an_investments_page_opens_with_the_recommendation(browser, tmp_path, width):
    invest(write_investment(tmp_path, name=NAME), out=tmp_path / "out")
    page = browser.new_page(viewport={"width": width, "height": 720})
    page.goto((tmp_path / "out" / "report.html").rename(tmp_path / "alone.html").as_uri())
    assert page.locator("h1").inner_text().startswith("Own 1 electric + 1 diesel: 1,000 EUR a year less")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate("[...document.images].filter(i => i.naturalWidth).map(i => i.parentNode.id)") == [
        *(
            "cash-flow",
            "yearly-cost",
            "cost-difference",
            "cost-emissions",
            "vehicle-days",
            "fleet-size",
            "tornado",
        )
    ]
    assert "Purchase price (EUR)\t40,000\t30,000" in page.locator("#set-up").inner_text()
    assert (page.locator(".name").inner_text(), page.locator("script").count()) == (NAME, 0)


def test_a_plans_page_fits_a_phone_and_prints_a_route_to_a_page(browser, tmp_path):
    sites = [DEPOT, NORTH | {"Note": NAME}, SOUTH | {"latest_h": 0.5}]
    instance = load(VANS | {"name": NAME, "sites": sites, "keep_columns": "Note"})
    save(check(instance, {"electric": [["north"]], "diesel": [["south"]]}), tmp_path / "out", instance)
    page = browser.new_page(viewport={"width": 360, "height": 720})
    page.goto((tmp_path / "out" / "plan.html").rename(tmp_path / "alone.html").as_uri())

    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True, True]
    assert page.locator("#route-1 .details bdi").inner_text() == NAME
    assert page.locator("script").count() == 0
    assert page.get_by_role("alert").first.bounding_box()["y"] < 360
    assert [page.locator(f"#route-{number} .broken").count() for number in (1, 2)] == [0, 1]
    # The summary with its figures, and the two sheets.
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 3
