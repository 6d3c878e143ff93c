"""Request bodies: streamed to a file, unpacked, and held to their limits."""

import gzip
import tempfile
import zlib
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from typing import BinaryIO, cast

from fastapi import Request
from fastapi.concurrency import run_in_threadpool

from pilotwatch import limits
from pilotwatch.errors import InvalidInput, TooLarge

_IN_MEMORY = 4 * limits.MIB
_GZIP = b"\x1f\x8b"

FILE = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}


def described(content: Mapping[str, object], **more: str) -> dict[str, object]:
    """For OpenAPI, the body of a route that reads it by itself."""
    return {"requestBody": {"required": True, "content": content, **more}}


def _too_large(limit: int, remedy: str) -> TooLarge:
    return TooLarge(f"the body is larger than {limit // limits.MIB} MiB, packed or unpacked; {remedy}")


def is_small(request: Request) -> bool:
    """Whether the body costs less to read than an access check beforehand. The service checks access in any case."""
    declared = request.headers.get("content-length", "")
    return declared.isdecimal() and int(declared) <= limits.SMALL_BYTES  # at most 17 MiB, were it gzip


@asynccontextmanager
async def body_file(request: Request, limit: int, remedy: str = "send it in parts") -> AsyncIterator[BinaryIO]:
    """The body, at its start. It may be gzipped, whether or not a header says so."""
    encoding = request.headers.get("content-encoding", "identity").lower()
    if encoding not in ("identity", "gzip", "x-gzip", ""):
        raise InvalidInput(f"the content encoding {encoding[:20]!r} is not supported; use gzip or none")
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > limit:
        raise _too_large(limit, remedy)
    with tempfile.SpooledTemporaryFile(_IN_MEMORY) as sent, tempfile.SpooledTemporaryFile(_IN_MEMORY) as unpacked:
        async for chunk in request.stream():
            if sent.write(chunk) and sent.tell() > limit:
                raise _too_large(limit, remedy)
        sent.seek(0)
        is_packed = sent.read(2) == _GZIP
        sent.seek(0)
        if is_packed:
            await run_in_threadpool(_unpack, cast("BinaryIO", sent), cast("BinaryIO", unpacked), limit, remedy)
        yield cast("BinaryIO", unpacked if is_packed else sent)


def _unpack(packed: BinaryIO, target: BinaryIO, limit: int, remedy: str) -> None:
    try:
        with gzip.GzipFile(fileobj=packed, mode="rb") as source:
            while chunk := source.read(limits.MIB):
                if target.write(chunk) and target.tell() > limit:
                    raise _too_large(limit, remedy)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InvalidInput(f"the body is not valid gzip: {error}") from None
    target.seek(0)


async def body_bytes(request: Request, limit: int) -> bytes:
    async with body_file(request, limit) as file:
        return file.read()
