"""What protects a signed-in browser: the check on where a request comes from, and the security headers."""

from urllib.parse import urlsplit

from fastapi.responses import JSONResponse
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}


class BrowserProtection:
    def __init__(self, app: ASGIApp, public_url: str | None) -> None:
        self.app, self.public_host = app, urlsplit(public_url or "").netloc
        is_https = (public_url or "").startswith("https:")
        self.headers = _HEADERS | ({"Strict-Transport-Security": "max-age=15552000"} if is_https else {})

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in self.headers.items():
                    headers.setdefault(name, value)
            await send(message)

        app = self.app
        if scope["type"] == "http" and scope["method"] not in ("GET", "HEAD") and self._is_foreign(scope):
            app = JSONResponse({"detail": "this request came from another web site, so it was refused"}, 403)
        await app(scope, receive, with_headers)

    def _is_foreign(self, scope: Scope) -> bool:
        """Browsers set these headers themselves, and pages can't. Gateways and scripts send neither."""
        headers = Headers(scope=scope)
        if "sec-fetch-site" in headers:
            return headers["sec-fetch-site"] not in ("same-origin", "none")
        origin = headers.get("origin")
        return origin is not None and origin.partition("://")[2] not in {headers.get("host"), self.public_host} - {""}
