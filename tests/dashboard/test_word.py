"""The report as a Word file, from the API and from its page."""

import io

import docx
import pytest

from tests.fixtures import ApiSite, site_file
from tests.frames import hourly

pytestmark = pytest.mark.database


def opened(file):
    return docx.Document(io.BytesIO(file))


def cells(document):
    return [[[cell.text for cell in row.cells] for row in table.rows] for table in document.tables]


def styled(document, style):
    """With the numbers that their fields show."""
    found = [one for one in document.paragraphs if one.style.name == style]
    return ["".join(one._p.xpath(".//w:t/text()")) for one in found]


@pytest.fixture(scope="module")
def site(product):
    """10 kWh a day in the baseline, then 3 and 4."""
    periods = {"baseline": {"from": "2023-01-01", "to": "2024-01-01"}, "future": {"from": "2024-01-01"}}
    named = {"name": "<b>A & B</b>", "description": "Bell\x07 and {braces}", "simulated": True}
    made = ApiSite(product, site_file({"a": hourly("grid_import", interval="1d")}, **periods, **named))
    days = {"2023-01-01": 10, "2023-01-02": 10, "2024-01-01": 3, "2024-01-02": 4}
    made.post([("a", day, amount) for day, amount in days.items()])
    made.settle()
    return made


def test_a_snapshot_has_real_tables_headings_and_captions(product, site):
    made = site.client.post(f"{site.path}/snapshots", json={"name": "D5.2"}).json()
    answer = site.get(f"snapshots/{made['key']}", format="docx", kpis="all")
    assert answer.headers["content-disposition"] == f'attachment; filename="{site.id}-{made["key"]}.docx"'
    document = opened(answer.content)
    _, compared, quality = cells(document)
    assert compared[0] == ["KPI", "Baseline", "Future", "Change", "Result", "Coverage"]
    imported = next(row for row in compared if row[0].startswith("Grid import"))
    assert imported[1:5] == ["20.0\xa0kWh", "7.00\xa0kWh", "−13.0\xa0kWh\n−65.0\xa0%", "better"]
    assert quality[1][0] == "a Grid import"
    assert all(table.rows[0]._tr.xpath("w:trPr/w:tblHeader") for table in document.tables)
    assert [caption[:8] for caption in styled(document, "Caption")] == ["Table 1.", "Table 2.", "Table 3."]
    assert document.element.xpath("//w:fldSimple/@w:instr") == [r"SEQ Table \* ARABIC"] * 3
    assert {"Method", "Definitions and sources"} < set(styled(document, "Heading 1"))
    assert document.styles["Heading 1"].element.xpath("w:pPr/w:numPr")
    assert (styled(document, "Title"), styled(document, "Warning")) == (["<b>A & B</b>"], ["Simulated data"])
    assert "Bell  and {braces}" in styled(document, "Normal")
    assert styled(document, "Notice")[0].endswith(product.url + made["link"])


@pytest.mark.browser
def test_the_page_saves_what_it_shows_with_its_charts(site, open_page):
    page = open_page(f"{site.page}/report")
    before = cells(opened(site.get("report", format="docx").content))
    site.post([("a", "2024-01-03", 5)])
    site.settle()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save for Word").click()
    document = opened(download.value.path().read_bytes())
    assert download.value.suggested_filename == f"{site.id}-report.docx"
    assert cells(document) == before != cells(opened(site.get("report", format="docx").content))
    assert styled(document, "Caption") == page.locator("caption, figcaption").all_inner_texts()
    assert styled(document, "List Number") == page.locator("ol li").all_inner_texts()
    assert len(document.inline_shapes) == page.locator("figure").count() > 0


@pytest.mark.parametrize(
    ("blocks", "cause"),
    [
        ([{"kind": "video"}], "not a report's outline"),
        ([{"kind": "chart", "caption": "x", "height": 9, "png": "bm8="}], "not a PNG"),
        ([{"kind": "notes", "texts": [""] * 200_000}], "too long"),
    ],
)
def test_a_wrong_outline_is_refused(site, blocks, cause):
    outline = {"title": "x", "subject": "y", "simulated": False, "blocks": blocks}
    answer = site.client.post(f"{site.page}/report", json=outline)
    assert (answer.status_code, cause in answer.text) == (422, True)
