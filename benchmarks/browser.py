"""How long a site's pages take to draw in headless Chromium, once the scripts are cached."""

import shutil
import time

from playwright.sync_api import Page, Request, sync_playwright

from tests.conftest import CHROMIUM_FLAGS
from tests.fixtures import ApiSite
from tests.servers import Product

_QUIET_MS = 700


def _load(page: Page, address: str) -> tuple[float, int]:
    """Seconds until the last callback was answered and drawn, and the bytes of all callbacks."""
    start, waiting, sizes = time.perf_counter(), set[Request](), []

    def is_content(request: Request) -> bool:
        return "_dash-update" in request.url and "freshness" not in (request.post_data or "")

    def finished(request: Request) -> None:
        if request in waiting:
            sizes.append(request.sizes()["responseBodySize"])
            waiting.discard(request)

    page.on("request", lambda request: waiting.add(request) if is_content(request) else None)
    page.on("requestfinished", finished)
    page.add_init_script(
        """new MutationObserver(changes => {
            if (changes.some(change => change.target.closest?.(".card"))) window.drawnAt = performance.now();
        }).observe(document, {childList: true, subtree: true})"""
    )
    page.goto(address)
    page.locator("main .card").first.wait_for(state="attached")
    while waiting or page.evaluate("() => performance.now() - (window.drawnAt ?? 0)") < _QUIET_MS:
        page.wait_for_timeout(50)
        assert time.perf_counter() - start < 120, f"{address} never came to rest"
    return page.evaluate("() => window.drawnAt ?? performance.now()") / 1000, sum(sizes)


def draw_pages(product: Product, site: ApiSite) -> tuple[dict[str, float], int]:
    """Each page's seconds, and the most bytes that any page took."""
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=CHROMIUM_FLAGS)
        context = chromium.new_context(extra_http_headers={"Authorization": f"Bearer {product.token}"})
        with context.new_page() as page:
            _load(page, site.page)
            tabs = {tab.text_content(): tab.get_attribute("href") for tab in page.locator("nav.tabs a").all()}
        found = {}
        for name, path in [*tabs.items(), *tabs.items()]:
            with context.new_page() as page:
                found[name] = _load(page, product.url + path)
        chromium.close()
    return {name: taken for name, (taken, _) in found.items()}, max(size for _, size in found.values())
