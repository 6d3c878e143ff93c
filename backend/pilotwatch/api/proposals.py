"""The route that proposes series for a table's columns."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool

from pilotwatch import limits
from pilotwatch.api.bodies import body_file
from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.readings import IngestQuery
from pilotwatch.services import sites
from pilotwatch.services.leaders import proposals

router = APIRouter(tags=["Sites"])

_BODY = {"required": True, "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}


@router.post(
    "/sites/{site}/proposals",
    summary="Propose a series for each column of a table; nothing is stored",
    response_model=proposals.FileProposals,
    openapi_extra={"requestBody": _BODY},
)
async def post_proposals(
    site: str, query: Annotated[IngestQuery, Query()], request: Request, context: AppContext, caller: Caller
) -> proposals.FileProposals:
    await run_in_threadpool(sites.get_site, context, caller, site, "edit")
    async with body_file(request, limits.TABLE_BYTES) as file:
        return await run_in_threadpool(proposals.for_file, context, caller, site, file, query.options())
