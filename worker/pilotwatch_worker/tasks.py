"""The tasks. Only a worker loads them, so beat stays small."""

import gc
from functools import cache

from pilotwatch.services.context import Context
from pilotwatch.services.watch import digests, findings
from pilotwatch.services.worker import alerts, notices, refresh, weather
from pilotwatch_worker.app import EXPIRES_SECONDS, app


@cache
def _context() -> Context:
    """Opened in each worker process, after the fork."""
    gc.freeze()  # so that a collection need not walk the libraries
    return Context.open()


def dispatch() -> None:
    for site_id in refresh.due_sites(_context()):
        app.send_task("refresh", args=[site_id], expires=EXPIRES_SECONDS, ignore_result=True)


def refresh_site(site_id: int) -> None:
    refresh.refresh_site(_context(), site_id)
    gc.collect()  # caught exceptions hold the site's arrays in cycles, which would last into the next job


def settle() -> None:
    refresh.settle_next(_context())
    gc.collect()


def inspect() -> None:
    findings.inspect_due(_context())
    gc.collect()


def watch() -> None:
    alerts.watch(_context())
    notices.send_due(_context())


def fetch() -> None:
    weather.fetch_next(_context())


def sweep() -> None:
    refresh.sweep(_context())
    digests.queue_due(_context())


for _task in (dispatch, settle, inspect, watch, fetch, sweep):
    app.task(name=_task.__name__)(_task)
app.task(name="refresh")(refresh_site)
