"""Making a data package and importing it, in a browser."""

import zipfile

import pytest
from playwright.sync_api import expect

from tests.dashboard.steps import field
from tests.frames import hourly

pytestmark = [pytest.mark.database, pytest.mark.browser]


def test_from_the_reports_page_to_a_new_site(product, api_site, open_page, tmp_path):
    site = api_site({"a": hourly("grid_import")}, name="<i>Hall</i>", location={"latitude": 47.25, "longitude": 8.5})
    site.post([("a", "2024-01-01T00:00Z", 3), ("a", "2024-01-01T01:00Z", 4)])
    page = open_page(f"{site.page}/reports", expected_error="409")
    field(page, "Licence").click()
    page.get_by_role("option", name="Creative Commons Zero 1.0").click()
    page.get_by_label("With the location").uncheck()
    expect(page.locator("#package-message")).to_contain_text("computed without the location")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the package").click()
    download.value.save_as(saved := tmp_path / download.value.suggested_filename)
    with zipfile.ZipFile(saved) as archive:
        assert (b"Zero 1.0" in archive.read("LICENSE.txt"), b"47.25" in archive.read("site.yaml")) == (True, False)

    page.goto(f"{product.url}/new")
    for name, said in (("", "an import never replaces one"), (f"{site.id}-2", "Created <i>Hall</i>, with 2 readings.")):
        page.get_by_label("Id of the new site").fill(name)
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Choose the zip").click()
        chooser.value.set_files(saved)
        expect(page.locator("#unpack-message")).to_contain_text(said)
    page.get_by_role("link", name="Open the site").click()
    expect(page).to_have_url(f"{site.page}-2")
    expect(page.locator("main")).to_contain_text("7.00")
