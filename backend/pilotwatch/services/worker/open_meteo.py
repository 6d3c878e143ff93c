"""One request to Open-Meteo's archive. Only the operator's settings say where it goes, and nothing repeats them."""

import json
import logging
import re
import time
from collections.abc import Mapping
from contextlib import suppress

import httpx

from pilotwatch import limits
from pilotwatch.settings import Settings
from pilotwatch.times import DAY, HOUR, MINUTE

PATH = "/v1/archive"
TIMEOUT_SECONDS = 20

_MOST_BYTES = 8 * limits.MIB  # a year is about 0.3 MiB
_LIMITS = {"Daily": DAY, "Hourly": HOUR}  # its counts start anew with each UTC day, hour and minute

# httpx logs the address of each request, and the key is part of it.
logging.getLogger("httpx").addFilter(lambda record: "apikey=" not in record.getMessage())


class Failure(Exception):
    """`is_general` if any other site's request would fail too. A `limit` is the period whose calls are used up."""

    def __init__(self, message: str, *, is_general: bool = True, limit: int | None = None) -> None:
        super().__init__(message)
        self.is_general, self.limit = is_general, limit


def ask(settings: Settings, query: Mapping[str, str]) -> bytes:
    assert settings.weather_url
    key = settings.weather_key and settings.weather_key.get_secret_value()
    deadline, body = time.monotonic() + TIMEOUT_SECONDS, bytearray()
    try:
        url = httpx.URL(settings.weather_url.get_secret_value())
        url = url.copy_with(path=url.path.rstrip("/").removesuffix(PATH) + PATH)
        url = url.copy_merge_params({**query, **({"apikey": key} if key else {})})
        with httpx.stream("GET", url, timeout=httpx.Timeout(TIMEOUT_SECONDS, connect=5)) as answer:
            for chunk in answer.iter_bytes():
                body += chunk
                if len(body) > _MOST_BYTES or time.monotonic() > deadline:
                    raise Failure("its answer doesn't end")
    except httpx.TimeoutException:
        raise Failure("it didn't answer in time") from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise Failure(f"it can't be reached ({type(error).__name__})") from None
    if answer.status_code == 200:
        return bytes(body)
    raise _refusal(answer.status_code, _reason(body, url.params.get("apikey")))


def _reason(body: bytearray, key: str | None) -> str:
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        reason = str(json.loads(body)["reason"])
        reason = re.sub(r"apikey=[^&\s]+", "apikey=…", reason.replace(key, "…") if key else reason)
        return "".join(filter(str.isprintable, reason[:200])).rstrip(".")
    return ""


def _refusal(status: int, reason: str) -> Failure:
    if 300 <= status < 400:  # as the free address does when it is sent a key
        return Failure(f"it sends the request elsewhere ({status}); with a key, the operator sets the customer address")
    said = f"it answered {status}" + f": {reason}" * bool(reason)
    if status == 429:
        return Failure(said, limit=_LIMITS.get(reason.partition(" ")[0], MINUTE))
    return Failure(said, is_general=status != 400)
