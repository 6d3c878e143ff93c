"""How long a site's pages take to draw in headless Chromium."""

import shutil
import tempfile
import time

from playwright.sync_api import Page, Request, sync_playwright

from tests.conftest import CHROMIUM_FLAGS
from tests.fixtures import ApiSite
from tests.servers import Product

_QUIET_MS = 1500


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
            const drawn = ({target}) => target.closest?.("main") && !target.closest("#freshness");
            if (changes.some(drawn)) window.drawnAt = performance.now();
        }).observe(document, {childList: true, subtree: true})"""
    )
    page.goto(address)
    page.locator("main .card").first.wait_for(state="attached")
    while waiting or page.evaluate("() => performance.now() - (window.drawnAt ?? 0)") < _QUIET_MS:
        page.wait_for_timeout(50)
        assert time.perf_counter() - start < 120, f"{address} never came to rest"
    return page.evaluate("() => window.drawnAt") / 1000, sum(sizes)


def draw_pages(product: Product, site: ApiSite) -> tuple[float, dict[str, float], int]:
    """The seconds of a first visit, those of each page once the browser knows the scripts, and the most bytes."""
    with tempfile.TemporaryDirectory() as profile, sync_playwright() as playwright:
        # Without a profile on disk, Chromium would compile the scripts again for every page.
        context = playwright.chromium.launch_persistent_context(
            profile,
            executable_path=shutil.which("chromium"),
            args=CHROMIUM_FLAGS,
            extra_http_headers={"Authorization": f"Bearer {product.token}"},
        )
        with context.new_page() as page:
            first, _ = _load(page, site.page)
            tabs = {tab.text_content(): tab.get_attribute("href") for tab in page.locator("nav.tabs a").all()}
        found = {}
        for name, path in [*tabs.items(), *tabs.items()]:
            with context.new_page() as page:
                found[name] = _load(page, product.url + path)
        context.close()
    return first, {name: taken for name, (taken, _) in found.items()}, max(size for _, size in found.values())
