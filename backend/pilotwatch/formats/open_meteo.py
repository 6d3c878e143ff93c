"""Open-Meteo's archive: what to ask it for, and its answer as readings."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import Batch, SeriesReadings
from pilotwatch.site.series import Fetched
from pilotwatch.times import DAY, SECOND

# Its name, and its unit as the answer spells it.
_VARIABLES: dict[Fetched, tuple[str, str]] = {
    "temperature": ("temperature_2m", "°C"),
    "humidity": ("relative_humidity_2m", "%"),
    "irradiance": ("shortwave_radiation", "W/m²"),
}
# The default changes to a forecast model in 2017, whose upgrades would then show as changes of the site's climate.
_MODEL = "era5_seamless"


def query(place: tuple[float, float], days: range) -> dict[str, str]:
    """`days` are UTC days since 1970."""
    return {
        "latitude": f"{place[0]:.3f}",
        "longitude": f"{place[1]:.3f}",
        "start_date": str(np.datetime64(days[0], "D")),
        "end_date": str(np.datetime64(days[-1], "D")),
        "hourly": ",".join(name for name, _ in _VARIABLES.values()),
        "models": _MODEL,
        "timezone": "GMT",
    }


def read_archive(body: bytes, keys: Mapping[Fetched, str], days: range) -> Batch:
    """An hour that the archive doesn't have yet is null, and gives no reading."""
    try:
        return _readings(json.loads(body), keys, days)
    except InvalidInput:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise InvalidInput("its answer is not the archive's hourly weather, or was cut short") from None


def _readings(answer: Any, keys: Mapping[Fetched, str], days: range) -> Batch:
    hourly, batch = answer["hourly"], Batch()
    clock = np.array([np.datetime64(text + "", "us") for text in hourly["time"]], dtype="datetime64[us]")
    times = clock.astype(np.int64) - int(answer.get("utc_offset_seconds", 0)) * SECOND
    is_asked = (times >= days.start * DAY) & (times < days.stop * DAY)
    if not is_asked.any():
        raise InvalidInput("its answer has none of the hours that were asked for")
    for what, key in keys.items():
        name, unit = _VARIABLES[what]
        if answer.get("hourly_units", {}).get(name, unit) not in (unit, "undefined"):
            raise InvalidInput(f"its answer doesn't give {name} in {unit}")
        values = np.array(hourly[name], dtype=np.float64).reshape(times.shape)
        every = SeriesReadings(key, times, values, np.arange(1, len(times) + 1))
        batch.readings.append(every.take(is_asked & ~np.isnan(values)))
    return batch
