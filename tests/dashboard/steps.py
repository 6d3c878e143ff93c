"""What a person does in the browser."""

import csv
import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

PASSWORD = "a long test password"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def field(scope, label):
    return scope.get_by_label(label, exact=True).and_(scope.locator("input, textarea"))


def pick(page, label, option, within=None):
    control = field(within or page, label)
    control.click()
    if control.is_editable():
        control.fill(option)
    page.get_by_role("option", name=option, exact=True).click()


def upload(page, file):
    """A path, or the bytes of a file."""
    given = {"name": "meter.csv", "mimeType": "text/csv", "buffer": file} if isinstance(file, bytes) else file
    with page.expect_file_chooser() as chooser:
        press(page, "Choose a file")
    chooser.value.set_files(given)


def save(page, version):
    press(page, "Save")
    expect(page.locator("#form-message")).to_have_text(f"Saved as version {version}.")


def downloaded(page, selector):
    expect(page.locator(selector)).to_have_attribute("href", re.compile(r"format=csv|\.csv\?"))
    with page.expect_download() as download:
        page.click(selector)
    with download.value.path().open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def traces(page, graph):
    plot = f"document.querySelector('#{graph} .js-plotly-plot')"
    page.wait_for_function(f"() => {plot}?.data?.length")
    return {one.get("name"): one for one in page.evaluate(f"() => {plot}.data")}


def at_rest(page):
    """No callback is under way, and every chart in sight is drawn."""
    expect(page.locator("main .card:visible").first).to_be_visible()
    expect(page.locator("[data-dash-is-loading]")).to_have_count(0)
    expect(page.locator(".graph:visible:not(:has(.main-svg))")).to_have_count(0)


def follow(page, links):
    for place in range(page.locator(links).count()):
        link = page.locator(links).nth(place)
        link.click()
        expect(link).to_have_class("current")
        at_rest(page)
        yield link.inner_text()


def every_page(page, product):
    """A site's tabs and set-up sections, and then the pages in the header."""
    expect(page.locator("nav.tabs")).to_be_visible()
    for group in follow(page, "nav.tabs a"):
        has_more = page.locator("nav.subtabs, nav.sections").count()
        yield from follow(page, "nav.subtabs a, nav.sections a") if has_more else [group]
    for link in page.locator("header a:not([href^='/api'])").all():
        link.click()
        expect(page).to_have_url(re.compile(re.escape(product.url + link.get_attribute("href")) + r"(\?|$)"))
        expect(page.locator("nav.tabs")).to_have_count(0)
        at_rest(page)
        yield link.inner_text()


def serious_faults(page):
    found = Axe().run(page).response["violations"]
    serious = [one for one in found if one["impact"] in ("serious", "critical")]
    return {f"{one['id']} at {node['html'][:160]}" for one in serious for node in one["nodes"][:3]}
