"""The routes and the page of the running product, and the manual."""

import csv
import io
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect
from pydantic import TypeAdapter

from pilotwatch.ratings.method import RatingAnswer
from pilotwatch.ratings.methods import METHODS
from tests.dashboard.conftest import open_page  # noqa: F401
from tests.ratings.support import changed

RATINGS = "/api/v1/ratings"
MANUAL = (Path(__file__).parents[2] / "docs" / "ratings.md").read_text(encoding="utf-8")


def test_every_listed_example_can_be_posted_as_it_is(product):
    listed = product.client.get(RATINGS, headers={"Authorization": ""}).json()["ratings"]
    assert {method["id"] for method in listed} == set(re.findall(r"^\| `(\w+-[\w-]+|hper)` \|", MANUAL, re.MULTILINE))
    assert len(listed) == 13
    for method in listed:
        answer = product.client.post(f"{RATINGS}/{method['id']}", json=method["example"])
        assert answer.json() == method["example_result"]
        rated = TypeAdapter(RatingAnswer).validate_json(answer.content, strict=True, extra="forbid")
        assert rated["notes"] == [remark["text"] for remark in rated["remarks"]]
        assert rated["remarks"][-1]["code"] == "no_certification"
        table = product.client.post(f"{RATINGS}/{method['id']}?format=csv", json=method["example"])
        assert next(csv.DictReader(io.StringIO(table.text)))["value"] == str(answer.json()["results"][0]["value"])


@pytest.mark.parametrize(
    ("method", "body", "status", "detail"),
    [
        ("din4709", "{}", 404, "did you mean 'din-4709'?"),
        ("din-4709", "", 422, "the body is empty"),
        ("din-4709", "[]", 422, "one JSON object"),
        ("din-4709", '{"shutdowns": [{"hours": NaN}]}', 422, "shutdowns.0.hours: must be a finite number"),
        ("din-4709", '{"shutdown": []}', 422, "did you mean 'shutdowns'?"),
        ("din-4709", '{"\\ud800": 1}', 422, "unknown key"),
        ("hper", '{"regime": "\\ud800"}', 422, "regime: must be"),
        ("vdi-4656", '{"candidates": [{"name": "\\ud800"}]}', 422, "candidates.0.name: "),
    ],
)
def test_a_bad_request_is_told_why(product, method, body, status, detail):
    answer = product.client.post(f"{RATINGS}/{method}", content=body)
    assert answer.status_code == status
    assert detail in answer.json()["detail"]


def test_computing_needs_a_token(product):
    answer = product.client.post(f"{RATINGS}/hper", json=METHODS["hper"].example, headers={"Authorization": ""})
    assert answer.status_code == 401


def test_a_name_stays_text_in_a_spreadsheet(product):
    table = product.client.post(
        f"{RATINGS}/vdi-4656?format=csv", json=changed("vdi-4656", {"candidates.0.name": "=A1"})
    )
    assert {cell for row in csv.reader(io.StringIO(table.text)) for cell in row if "=A1" in cell} == {"'=A1"}


def test_the_manual_has_every_departure():
    words = " ".join(MANUAL.split())
    assert [text for method in METHODS.values() for text in method.departures if text not in words] == []


PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


@pytest.mark.browser
def test_an_engineer_rates_a_unit_without_writing_json(product, open_page):  # noqa: F811
    page = open_page(f"{product.url}/ratings?method=en-50465")
    summary = page.locator("#rating-summary")
    expect(summary).to_contain_text("All criteria met")
    page.get_by_label("Heat output (kW)").fill("10,4")
    page.keyboard.press("Tab")
    expect(summary).to_contain_text("1 of 7 criteria missed")

    page.locator("#rating-method").click()
    page.get_by_role("option", name="DIN 4709").click()
    expect(summary).to_contain_text("85.89")
    page.get_by_title("Remove row 1").click()
    expect(summary).to_contain_text("row 1 › Time from the start: the test is inconclusive")
    expect(page.locator("#rating-results")).to_be_empty()
    first = page.get_by_label("1, Time from the start")
    expect(first).to_have_value("25.4")
    first.fill("23")
    page.get_by_role("button", name="Add a row").click()
    second = page.get_by_label("2, Time from the start")
    second.evaluate(PASTE, "h\tFuel\tHeat\tElectricity\r\n25\t500\t282\t152\r\n")
    expect(summary).to_contain_text("Thermal efficiency 56 %")  # half way from 55.6 to 56.4
    expect(first).to_have_value("23")

    page.get_by_label("Primary energy factors").check()
    expect(summary).to_contain_text("Primary energy factors › Electricity: this is required")
    page.get_by_label("Electricity (kWh/kWh)").fill("2")
    page.get_by_label("Fuel (kWh/kWh)").fill("1")
    page.keyboard.press("Tab")
    expect(page.locator("#rating-results")).to_contain_text("116.8")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").click()
    rows = csv.DictReader(io.StringIO(download.value.path().read_text(encoding="utf-8")))
    assert float(next(row for row in rows if row["id"] == "weighted_efficiency")["value"]) == pytest.approx(116.8)

    page.get_by_role("button", name="Clear").click()
    expect(first).to_have_value("")
    page.get_by_role("button", name="Fill in the example").click()
    expect(summary).to_contain_text("85.89")
