"""Routes for a site's data package, out and in."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import Field

from pilotwatch import limits
from pilotwatch.api.bodies import FILE, body_file, described
from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import Strict, attachment
from pilotwatch.formats.package.licences import LicenceId
from pilotwatch.services import access
from pilotwatch.services.leaders import packages
from pilotwatch.services.readers import package

router = APIRouter(tags=["Exports"])

_ZIP = "application/zip"
_ANSWER: dict[int | str, dict[str, Any]] = {
    200: {"content": {_ZIP: {"schema": {"type": "string", "format": "binary"}}}}
}


class PackageQuery(Strict):
    licence: LicenceId = Field("none", description="Only a leader may grant one")
    readings: bool = Field(True, description="Without the raw readings, the package can't be imported")
    location: bool = Field(True, description="Without it, the package's figures are computed without it too")


class UnpackQuery(Strict):
    site: str | None = Field(None, description="The new site's id. Default: the one in the package")


@router.get(
    "/sites/{site}/package",
    summary="The site as a Frictionless Data Package",
    response_class=StreamingResponse,
    responses=_ANSWER,
)
def get_package(
    site: str, query: Annotated[PackageQuery, Query()], context: AppContext, caller: Caller
) -> StreamingResponse:
    """It is made whole before its first byte is sent, so a slow download holds no transaction open."""
    with ExitStack() as until_made:
        file = until_made.enter_context(tempfile.TemporaryFile())
        package.pack(context, caller, site, file, **query.model_dump())
        until_made.pop_all()

    def chunks() -> Iterator[bytes]:
        with file:
            file.seek(0)
            yield from iter(lambda: file.read(limits.MIB), b"")

    headers = attachment(f"{site}.zip") | {"Content-Length": str(file.tell())}
    return StreamingResponse(chunks(), media_type=_ZIP, headers=headers)


@router.post("/packages", summary="Create a site from a data package", status_code=201, openapi_extra=described(FILE))
async def post_package(
    query: Annotated[UnpackQuery, Query()], request: Request, context: AppContext, caller: Caller
) -> packages.Unpacked:
    access.require_admin(caller)
    async with body_file(request, limits.PACKAGE_BYTES, "import it with `pilotwatch site unpack`") as file:
        return await run_in_threadpool(packages.unpack, context, caller, file, site=query.site)
