"""Flexibility through the services, the API and the pages."""

import csv
import io

import httpx
import numpy as np
import pytest
from playwright.sync_api import expect
from pydantic import TypeAdapter

from pilotwatch.api.flexibility import EvaluatedSheet
from pilotwatch.errors import Forbidden, InvalidInput
from pilotwatch.services import sites
from pilotwatch.services.access import OPERATOR, Caller
from pilotwatch.services.readers import flexibility
from tests.dashboard.conftest import open_page  # noqa: F401
from tests.flexibility.support import building, series
from tests.flexibility.test_worksheet import PLAIN
from tests.servers import wait_for

pytestmark = pytest.mark.database

EVENT = {"from": "2024-01-01T02:00", "to": "2024-01-01T04:00"}


def four_hours(key, *values):
    return [(key, f"2024-01-01T0{hour}:00Z", value) for hour, value in enumerate(values, 2)]


def test_only_a_leader_declares_and_removes_events(stored_site, context):
    site = stored_site(series(["load"]))
    leader, partner = (Caller(role, roles={site.id: role}) for role in ("leader", "partner"))
    with pytest.raises(Forbidden):
        flexibility.declare_event(context, partner, site.id, EVENT)
    flexibility.declare_event(context, leader, site.id, EVENT | {"name": "", "direction": "up"})
    assert sites.get_site(context, leader, site.id).file.document()["events"] == [EVENT | {"direction": "up"}]
    with pytest.raises(InvalidInput, match="already declared"):
        flexibility.declare_event(context, leader, site.id, EVENT)
    with pytest.raises(Forbidden):
        flexibility.remove_event(context, partner, site.id, *EVENT.values())
    flexibility.remove_event(context, leader, site.id, *EVENT.values())
    assert sites.get_site(context, leader, site.id).file.events == []


def test_kept_results_follow_a_corrected_reading_and_a_changed_site_file(stored_site, context):
    site = stored_site(series(["load", "reference"]), events=[EVENT])

    def moved():
        site.refresh()
        return flexibility.events(context, OPERATOR, site.id)["events"][0]["a"]

    assert moved() is None
    site.post(four_hours("reference", 4, 4, 4, 4) + four_hours("load", 1, 2, 6, 6))
    assert moved() == 5
    site.post(four_hours("load", 3))
    assert moved() == 3
    site.change(events=[EVENT | {"direction": "up"}])
    assert moved() == 4


def test_the_routes_as_json_and_csv(api_site):
    readings = building(0, days=60)
    events = [{"from": f"2024-02-{day}T14:00", "to": f"2024-02-{day}T17:00"} for day in (13, 20)]
    site = api_site(series(readings), events=events, step="1h", simulated=True)
    site.post(readings.rename_axis("time").to_csv())
    function = site.get("flexibility/function").json()
    assert function["delta"] == pytest.approx(20, rel=0.15)
    assert [float(row["upper"]) for row in site.rows("flexibility/function", "csv")] == function["upper"]
    assert "14 days" in site.get("flexibility/function", to="2024-01-08").json()["note"]

    one, two = (
        np.array([float(row["response"]) for row in site.rows(f"flexibility/events/{n}", "csv")]) for n in (1, 2)
    )
    assert [float(row["response"]) for row in site.rows("flexibility/average", "csv")] == pytest.approx((one + two) / 2)
    prices = readings.loc["2024-02-13 12:00":"2024-02-13 19:00", "price"].tail(len(one))
    assert float(site.rows("flexibility/savings", "csv", event=1)[-1]["savings"]) == pytest.approx(one @ prices)
    assert site.client.get(f"{site.path}/flexibility/events/3").status_code == 404

    described = {
        "events": flexibility.Events,
        "events/1": flexibility.OneEvent,
        "average": flexibility.Averages,
        "function": flexibility.SiteFunction,
        "savings": flexibility.Savings,
    }
    for route, shape in described.items():
        TypeAdapter(shape).validate_json(site.get(f"flexibility/{route}").content, strict=True, extra="forbid")


def test_any_token_may_evaluate_a_worksheet_and_no_stranger(product, api_site):
    def post(content, token=None, **params):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        url = f"{product.url}/api/v1/flexibility/worksheet"
        return httpx.post(url, content=content, headers=headers, params=params, trust_env=False, timeout=60)

    token = api_site({}).token("read")
    assert post(PLAIN).status_code == 401
    TypeAdapter(EvaluatedSheet).validate_json(post(PLAIN, token).content, strict=True, extra="forbid")
    assert post(PLAIN, token).json()["savings"] == pytest.approx(1.1)
    assert list(csv.DictReader(io.StringIO(post(PLAIN, token, format="csv").text)))[-1]["savings"] == "1.1"
    assert post("a,b\n1,2\n", token).status_code == 422


@pytest.mark.browser
def test_an_event_is_declared_on_the_page_and_a_reading_leaves_the_form_alone(api_site, open_page):  # noqa: F811
    site = api_site(series(["load", "reference"]))
    page = open_page(site.page + "/flexibility")
    expect(page.locator("#no-events")).to_be_visible()
    page.fill("#declare-from", EVENT["from"])
    page.fill("#declare-name", "<b>Peak</b>")
    site.post(four_hours("reference", 4, 4, 4, 4) + four_hours("load", 1, 2, 6, 6))
    expect(page.locator("#flexibility-kpis")).to_contain_text("31.2 %")  # 5 of 16 kWh
    page.fill("#declare-to", EVENT["to"])
    page.get_by_role("button", name="Declare", exact=True).click()
    expect(page.locator("#event-table")).to_contain_text("02:00 to 04:00 · down · <b>Peak</b>")
    expect(page.locator("#event-graph")).to_contain_text("A = 5.00 kWh")

    plot = "document.querySelector('#event-graph .js-plotly-plot').layout.xaxis.range"
    page.locator("#event-graph").scroll_into_view_if_needed()
    box, whole = page.locator("#event-graph").bounding_box(), page.evaluate(plot)
    page.mouse.move(box["x"] + 300, box["y"] + 400)
    page.mouse.down()
    page.mouse.move(box["x"] + 700, box["y"] + 400, steps=5)
    page.mouse.up()
    zoomed = wait_for(lambda: (shown := page.evaluate(plot)) != whole and shown, "the zoom")
    site.post(four_hours("load", 0))
    expect(page.locator("#event-graph")).to_contain_text("A = 6.00 kWh")
    assert page.evaluate(plot) == zoomed

    page.click("#declared")
    page.get_by_role("option").last.click()
    page.get_by_role("button", name="Remove", exact=True).click()
    expect(page.locator("#no-events")).to_be_visible()


@pytest.mark.browser
def test_a_worksheet_is_uploaded_on_its_page(product, open_page):  # noqa: F811
    page = open_page(product.url + "/worksheet")
    padded = PLAIN + (" " * 999 + "\n") * 1700  # as base64, more than the dashboard's other requests may be
    page.set_input_files("#sheet-file input", {"name": "run.csv", "mimeType": "text/csv", "buffer": padded.encode()})
    expect(page.locator("#sheet-event-graph")).to_contain_text("A = 5.00 kWh")
    page.fill("#sheet-step", "30min")
    page.keyboard.press("Tab")
    expect(page.locator("#sheet-event-graph")).to_contain_text("A = 2.50 kWh")
    with page.expect_download() as download:
        page.click("#sheet-events-csv")
    assert next(csv.DictReader(io.StringIO(download.value.path().read_text())))["a"] == "2.5"
    expect(open_page(product.url + "/worksheet", admin=False).locator("main")).to_contain_text("Sign in")
