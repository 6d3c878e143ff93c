import pytest
from playwright.sync_api import expect

expect.set_options(timeout=30_000)


@pytest.fixture
def open_page(request, product):
    """Opens pages as the administrator, or anonymously. A console error or a request to another host fails the test."""
    pages, faults = [], []

    def opened(url, *, admin=True, expected_error=None):
        if admin:
            page = request.getfixturevalue("browser_profile").new_page()
            page.set_extra_http_headers({"Authorization": f"Bearer {product.token}"})
        else:
            page = request.getfixturevalue("browser").new_page()
        pages.append(page)

        def on_console(message):
            if message.type == "error" and (expected_error is None or expected_error not in message.text):
                faults.append(message.text)

        page.on("console", on_console)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "request",
            lambda sent: sent.url.startswith((product.url, "data:", "blob:", "about:")) or faults.append(sent.url),
        )
        page.goto(url)
        return page

    yield opened
    for page in pages:
        page.close()
    assert faults == []
