"""Events and their step responses."""

from pilotwatch.errors import NotFound
from pilotwatch.flexibility.events import evaluate_event
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.views import Answer, viewing


def events(context: Context, caller: Caller, site: str) -> Answer:
    with viewing(context, caller, site) as view:
        numbers = range(1, len(view.site.events) + 1)
        return view.origin | {"events": [evaluate_event(view.site, number, view.frame).row for number in numbers]}


def event_steps(context: Context, caller: Caller, site: str, number: int) -> Answer:
    with viewing(context, caller, site) as view:
        if not 1 <= number <= len(view.site.events):
            raise NotFound(f"there is no event {number}; this site has {len(view.site.events)}")
        evaluated = evaluate_event(view.site, number, view.frame)
        return view.origin | {"event": evaluated.row, "unit": "kW", "steps": evaluated.steps}
