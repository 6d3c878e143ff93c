"""How long pages take to draw in headless Chromium."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple

from playwright.sync_api import BrowserContext, Request, sync_playwright

from tests.conftest import CHROMIUM_FLAGS
from tests.servers import Product

_QUIET_MS = 1000

# The timers by which a page redraws itself never fire: the first drawing could not be told from the next.
_WATCH = """
const every = window.setInterval;
window.setInterval = (work, ms, ...more) => ms < 2000 ? every(work, ms, ...more) : 0;
new MutationObserver(changes => {
    if (changes.some(({target}) => target.closest?.("main"))) window.drawnAt = performance.now();
    if (!window.figuresAt && document.querySelector(".headline, tbody td")) window.figuresAt = performance.now();
}).observe(document, {childList: true, subtree: true});
"""


class Drawn(NamedTuple):
    seconds: float  # until the last callback was answered and drawn
    figures: float  # until its first figures stood there, which is before any chart
    size: int  # the bytes of all callbacks
    tabs: dict[str, str]


@contextmanager
def opened(product: Product) -> Iterator[BrowserContext]:
    with tempfile.TemporaryDirectory() as profile, sync_playwright() as playwright:
        # Without a profile on disk, Chromium would compile the scripts again for every page.
        browser = playwright.chromium.launch_persistent_context(
            profile,
            executable_path=shutil.which("chromium"),
            args=CHROMIUM_FLAGS,
            extra_http_headers={"Authorization": f"Bearer {product.token}"},
        )
        with closing(browser):
            browser.add_init_script(_WATCH)
            yield browser


def draw(browser: BrowserContext, address: str) -> Drawn:
    deadline, waiting, answered = time.monotonic() + 120, set[Request](), []

    def finished(request: Request) -> None:
        if request in waiting:
            answered.append(request)
            waiting.discard(request)

    with browser.new_page() as page:
        page.on("request", lambda request: waiting.add(request) if "_dash-update" in request.url else None)
        page.on("requestfinished", finished)
        page.goto(address, timeout=120_000)
        page.locator("main .card").first.wait_for(state="attached", timeout=120_000)
        while page.evaluate("() => performance.now() - window.drawnAt") < _QUIET_MS or waiting:
            page.wait_for_timeout(200)
            assert time.monotonic() < deadline, f"{address} never came to rest"
        assert all(request.response().ok for request in answered), f"a callback of {address} failed"
        return Drawn(
            page.evaluate("() => window.drawnAt") / 1000,
            page.evaluate("() => window.figuresAt ?? window.drawnAt") / 1000,
            sum(request.sizes()["responseBodySize"] for request in answered),
            {tab.text_content(): tab.get_attribute("href") for tab in page.locator("nav.tabs a, nav.subtabs a").all()},
        )
