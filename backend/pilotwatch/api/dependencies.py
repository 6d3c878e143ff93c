"""What routes ask for by type: the context and the caller."""

from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from pilotwatch.errors import NotSignedIn
from pilotwatch.services import access
from pilotwatch.services.context import Context

_bearer = HTTPBearer(auto_error=False, description="A site token, or PILOTWATCH_ADMIN_TOKEN")


async def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


AppContext = Annotated[Context, Depends(_context)]


def _caller(
    request: Request, context: AppContext, bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> access.Caller:
    session = request.cookies.get(access.SESSION_COOKIE)
    if bearer is None and session is None and request.headers.get("authorization", "").strip():
        raise NotSignedIn("send the token as `Authorization: Bearer TOKEN`")
    return access.identify(context, token=bearer.credentials if bearer else None, session=session)


Caller = Annotated[access.Caller, Depends(_caller)]
