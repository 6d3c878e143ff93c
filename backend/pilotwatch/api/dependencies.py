"""What routes ask for by type: the context and the caller."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from pilotwatch.errors import InvalidInput, NotSignedIn
from pilotwatch.services import access, sites
from pilotwatch.services.context import Context
from pilotwatch.services.gateways import ingest

_bearer = HTTPBearer(auto_error=False, description="A site token, or PILOTWATCH_ADMIN_TOKEN")


async def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


AppContext = Annotated[Context, Depends(_context)]


_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]


def _caller(request: Request, context: AppContext, bearer: _Bearer) -> access.Caller:
    session = request.cookies.get(access.SESSION_COOKIE)
    if bearer is None and session is None and request.headers.get("authorization", "").strip():
        raise NotSignedIn("send the token as `Authorization: Bearer TOKEN`")
    return access.identify(context, token=bearer.credentials if bearer else None, session=session)


Caller = Annotated[access.Caller, Depends(_caller)]


@asynccontextmanager
async def gateway(context: Context, token: str | None) -> AsyncIterator[access.Caller]:
    """The caller from memory if possible, so only for `ingest`. A revoked token is told before any other fault."""
    if not token or not (caller := ingest.recall(context, token)):
        yield await run_in_threadpool(access.identify, context, token=token)
        return
    try:
        yield caller
    except (InvalidInput, RequestValidationError):
        await run_in_threadpool(access.confirmed, context, caller)
        raise


async def _sender(request: Request, bearer: _Bearer) -> AsyncIterator[access.Caller]:
    context = await _context(request)
    if bearer is None:
        yield await run_in_threadpool(_caller, request, context, bearer)
        return
    async with gateway(context, bearer.credentials) as caller:
        yield caller


Sender = Annotated[access.Caller, Depends(_sender)]


def may_edit(site: str, context: AppContext, caller: Caller) -> None:
    """As a dependency, this refuses before the query and the body are looked at."""
    sites.get_site(context, caller, site, "edit")
