"""The Celery app and its schedule. A message only says where to look: the work itself is listed in the database."""

from celery import Celery

from pilotwatch.settings import Settings

_TICK_SECONDS = 1.0
_INSPECT_SECONDS = 5.0
_WATCH_SECONDS = 10.0
_WEATHER_SECONDS = 5.0  # one request each, which stays far below Open-Meteo's free limit for a minute
_SWEEP_SECONDS = 600.0
EXPIRES_SECONDS = 20  # by then a newer message has asked for the same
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
        "dispatch": {"task": "dispatch", "schedule": _TICK_SECONDS, "options": {"expires": EXPIRES_SECONDS}},
        "settle": {"task": "settle", "schedule": _TICK_SECONDS, "options": {"expires": EXPIRES_SECONDS}},
        "inspect": {"task": "inspect", "schedule": _INSPECT_SECONDS, "options": {"expires": _INSPECT_SECONDS}},
        "watch": {"task": "watch", "schedule": _WATCH_SECONDS, "options": {"expires": EXPIRES_SECONDS}},
        "fetch": {"task": "fetch", "schedule": _WEATHER_SECONDS, "options": {"expires": _WEATHER_SECONDS}},
        "sweep": {"task": "sweep", "schedule": _SWEEP_SECONDS, "options": {"expires": _SWEEP_SECONDS}},
    },
)
