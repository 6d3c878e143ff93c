"""The load generator, for every server alike. It shares their cores, so it is one thread on bare sockets."""

import asyncio
import re
import time
from collections.abc import AsyncIterator, Iterable, Sequence
from contextlib import asynccontextmanager, closing
from dataclasses import dataclass
from itertools import takewhile

import uvloop

_LENGTH = re.compile(rb"\r\ncontent-length: *(\d+)", re.IGNORECASE)


@dataclass(frozen=True)
class Connection:
    reader: asyncio.StreamReader
    writer: asyncio.StreamWriter

    async def post(self, path: str, body: bytes) -> None:
        await self._ask(f"POST {path}", f"Content-Length: {len(body)}", body, b"204")

    async def get(self, path: str, token: str) -> bytes:
        return await self._ask(f"GET {path}", f"Authorization: Bearer {token}", b"", b"200")

    async def _ask(self, request: str, header: str, body: bytes, expected: bytes) -> bytes:
        self.writer.write(f"{request} HTTP/1.1\r\nHost: 127.0.0.1\r\n{header}\r\n\r\n".encode() + body)
        head = await self.reader.readuntil(b"\r\n\r\n")
        length = _LENGTH.search(head)
        answer = await self.reader.readexactly(int(length[1])) if length else b""
        if head[9:12] != expected:
            raise RuntimeError(f"{request.partition('?')[0]} was answered with {head[9:12]!r}: {answer[:200]!r}")
        return answer


@asynccontextmanager
async def connected(port: int) -> AsyncIterator[Connection]:
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    with closing(writer):
        yield Connection(reader, writer)


def post_all(port: int, paths: Sequence[str], bodies: Iterable[bytes], seconds: float = 600) -> tuple[int, float]:
    """Each path's gateway posts the bodies without a pause, until they or the time are up.

    Returns the number of posts, and the seconds until the last was answered.
    """
    bodies = list(bodies)

    async def gateway(path: str) -> int:
        posted = 0
        async with connected(port) as connection, asyncio.timeout(seconds + 120):
            for body in takewhile(lambda _: time.perf_counter() < began + seconds, bodies):
                await connection.post(path, body)
                posted += 1
        return posted

    async def together() -> int:
        return sum(await asyncio.gather(*map(gateway, paths)))

    began = time.perf_counter()
    return uvloop.run(together()), time.perf_counter() - began
