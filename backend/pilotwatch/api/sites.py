"""Routes for site files, their status and their tokens, and for proposing their series."""

from typing import Annotated

from fastapi import APIRouter, Header, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, Response
from pydantic import Field
from typing_extensions import TypedDict

from pilotwatch import limits
from pilotwatch.api.bodies import FILE, body_bytes, body_file, described
from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import Output
from pilotwatch.api.readings import IngestQuery
from pilotwatch.errors import InvalidInput
from pilotwatch.formats.json_readings import load_json
from pilotwatch.rows import columns
from pilotwatch.services import sites
from pilotwatch.services.leaders import proposals, tokens
from pilotwatch.services.readers import status
from pilotwatch.site.fields import Name, Section
from pilotwatch.site.loading import read_yaml
from pilotwatch.site.model import Site

router = APIRouter(tags=["Sites"])

_SITE_BODY = described({kind: {"schema": {"type": "object"}} for kind in ("application/json", "application/yaml")})


class NewToken(Section):
    name: Name
    scope: tokens.Scope


class SitesQuery(Output):
    archived: bool = Field(False, description="The archived sites, in place of the others")


class SiteRow(TypedDict):
    id: str
    name: str
    timezone: str
    public: bool
    simulated: bool
    version: int


class SiteList(TypedDict):
    sites: list[SiteRow]


class Versions(TypedDict):
    versions: list[sites.Version]


class Tokens(TypedDict):
    tokens: list[tokens.Token]


def _site_file(stored: sites.StoredSite) -> Response:
    return JSONResponse(stored.file.document(), headers={"ETag": f'"{stored.version}"'})


@router.get("/sites", summary="The sites that you may see", response_model=SiteList)
def list_sites(query: Annotated[SitesQuery, Query()], context: AppContext, caller: Caller) -> Response:
    rows = [
        site.file.model_dump(include=set(columns(SiteRow))) | {"name": site.file.title, "version": site.version}
        for site in sites.list_sites(context, caller, archived=query.archived)
    ]
    return query.listing("sites", "sites", columns(SiteRow), rows)


@router.get("/sites/{site}", summary="The site file; its version is the ETag", response_model=Site)
def get_site(site: str, context: AppContext, caller: Caller) -> Response:
    return _site_file(sites.get_site(context, caller, site))


@router.put("/sites/{site}", summary="Create or change a site", response_model=Site, openapi_extra=_SITE_BODY)
async def put_site(
    site: str,
    request: Request,
    context: AppContext,
    caller: Caller,
    if_match: Annotated[str | None, Header(description="The ETag of the version that you changed")] = None,
) -> Response:
    await run_in_threadpool(sites.check_may_save, context, caller, site)
    body = await body_bytes(request, limits.DOCUMENT_BYTES)
    is_json = "json" in request.headers.get("content-type", "") or body.lstrip().startswith(b'{"')
    document = await run_in_threadpool(load_json if is_json else read_yaml, body)
    version = _version(if_match)
    return _site_file(
        await run_in_threadpool(sites.save_site, context, caller, site, document, replaces_version=version)
    )


def _version(etag: str | None) -> int | None:
    if etag is None or etag == "*":
        return None
    digits = etag.removeprefix("W/").strip('"')
    if not digits.isdecimal() or len(digits) > 9:
        raise InvalidInput('If-Match must be the ETag of the site file, such as "3"')
    return int(digits)


@router.get("/sites/{site}/versions", summary="Every version of the site file, newest first")
def site_versions(site: str, context: AppContext, caller: Caller) -> Versions:
    return {"versions": sites.site_history(context, caller, site)}


@router.get("/sites/{site}/status", summary="Whether the results include every stored reading")
def site_status(site: str, context: AppContext, caller: Caller) -> status.SiteStatus:
    return status.site_status(context, caller, site)


@router.post("/sites/{site}/tokens", summary="Create a token; it is shown only in this answer")
def create_token(site: str, token: NewToken, context: AppContext, caller: Caller) -> tokens.CreatedToken:
    return tokens.create_token(context, caller, site, name=token.name, scope=token.scope)


@router.get("/sites/{site}/tokens", summary="The site's tokens, without their secrets")
def list_tokens(site: str, context: AppContext, caller: Caller) -> Tokens:
    return {"tokens": tokens.list_tokens(context, caller, site)}


@router.delete("/sites/{site}/tokens/{token_id}", summary="Revoke a token", status_code=204)
def revoke_token(site: str, token_id: int, context: AppContext, caller: Caller) -> None:
    tokens.revoke_token(context, caller, site, token_id)


@router.post(
    "/sites/{site}/proposals",
    summary="Propose a series for each column of a table; nothing is stored",
    openapi_extra=described(FILE),
)
async def post_proposals(
    site: str, query: Annotated[IngestQuery, Query()], request: Request, context: AppContext, caller: Caller
) -> proposals.FileProposals:
    await run_in_threadpool(sites.get_site, context, caller, site, "edit")
    async with body_file(request, limits.TABLE_BYTES) as file:
        return await run_in_threadpool(proposals.for_file, context, caller, site, file, query.options())
