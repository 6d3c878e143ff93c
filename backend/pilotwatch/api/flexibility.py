"""Routes for flexibility."""

from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import Response

from pilotwatch.api.dependencies import AppContext, Caller
from pilotwatch.api.queries import Output
from pilotwatch.flexibility import events
from pilotwatch.services import flexibility as service

router = APIRouter(tags=["Flexibility"])


@router.get("/sites/{site}/flexibility/events", summary="The step response of each event")
def flexibility_events(site: str, query: Annotated[Output, Query()], context: AppContext, caller: Caller) -> Response:
    answer = service.events(context, caller, site)
    return query.figures("events", answer, events.COLUMNS, answer["events"])


@router.get("/sites/{site}/flexibility/events/{number}", summary="One event, step by step")
def flexibility_event(
    site: str, number: int, query: Annotated[Output, Query()], context: AppContext, caller: Caller
) -> Response:
    answer = service.event_steps(context, caller, site, number)
    rows = (step | {"unit": answer["unit"]} for step in answer["steps"])
    return query.figures(f"event-{number}", answer, (*events.STEP_COLUMNS, "unit"), rows)
