"""The Celery app. A message only says where to look: the work itself is listed in the database."""

import gc
from functools import cache

from celery import Celery

from pilotwatch.services import alerts, notices, refresh
from pilotwatch.services.context import Context
from pilotwatch.settings import Settings

_TICK_SECONDS = 1.0
_WATCH_SECONDS = 10.0
_SWEEP_SECONDS = 600.0
_EXPIRES_SECONDS = 20  # by then a newer message has asked for the same
_TIME_LIMIT_SECONDS = 3600

_broker = Settings().redis_url
app = Celery("pilotwatch", broker=_broker.get_secret_value() if _broker else None)
app.conf.update(
    task_ignore_result=True,
    task_soft_time_limit=_TIME_LIMIT_SECONDS,
    task_time_limit=_TIME_LIMIT_SECONDS + 60,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    beat_scheduler="celery.beat:Scheduler",  # in memory: there is no schedule worth keeping
    beat_schedule={
        "dispatch": {"task": "dispatch", "schedule": _TICK_SECONDS, "options": {"expires": _EXPIRES_SECONDS}},
        "watch": {"task": "watch", "schedule": _WATCH_SECONDS, "options": {"expires": _EXPIRES_SECONDS}},
        "sweep": {"task": "sweep", "schedule": _SWEEP_SECONDS, "options": {"expires": _SWEEP_SECONDS}},
    },
)


@cache
def _context() -> Context:
    """Opened in each worker process, after the fork."""
    gc.freeze()  # so that a collection need not walk the libraries
    return Context.open()


def dispatch() -> None:
    for site_id in refresh.due_sites(_context()):
        app.send_task("refresh", args=[site_id], expires=_EXPIRES_SECONDS, ignore_result=True)


def refresh_site(site_id: int) -> None:
    refresh.refresh_site(_context(), site_id)
    gc.collect()  # caught exceptions hold the site's arrays in cycles, which would last into the next job


def watch() -> None:
    alerts.watch(_context())
    notices.send_due(_context())


def sweep() -> None:
    refresh.sweep(_context())


for _name, _task in {"dispatch": dispatch, "refresh": refresh_site, "watch": watch, "sweep": sweep}.items():
    app.task(name=_name)(_task)
