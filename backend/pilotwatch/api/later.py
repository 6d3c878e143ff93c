"""Answering before the dashboard has been loaded."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from starlette.types import ASGIApp, Receive, Scope, Send

_HEAD_START_SECONDS = 1.0


class LoadedLater:
    """An application that loads in a thread, after the server has had a head start or as soon as it is asked for."""

    def __init__(self, load: Callable[[], ASGIApp]) -> None:
        self._asked = threading.Event()
        self._loading = ThreadPoolExecutor(1).submit(self._load, load)

    def _load(self, load: Callable[[], ASGIApp]) -> ASGIApp:
        self._asked.wait(_HEAD_START_SECONDS)
        return load()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not self._loading.done():
            self._asked.set()
            await asyncio.wait([asyncio.wrap_future(self._loading)])
        await self._loading.result()(scope, receive, send)
