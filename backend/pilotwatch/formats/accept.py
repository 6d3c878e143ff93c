"""The checks that every reading passes, whatever format it came in."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from pilotwatch import limits
from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import Batch, Plain, SeriesReadings
from pilotwatch.site import units
from pilotwatch.site.fields import check_name
from pilotwatch.site.model import Site
from pilotwatch.times import Mask, micros, to_instant

_EARLIEST, _AHEAD = to_instant(limits.EARLIEST_TIME), micros(limits.MEASURED_AHEAD)


def accept(batch: Batch, site: Site, now: int) -> Batch:
    """The batch with only storable readings, in their series' units, and none of them twice.

    Of two readings for one series and time, the later row counts.
    """
    result = replace(batch, readings=[], errors=list(batch.errors), warnings=list(batch.warnings))
    parts: dict[str, list[SeriesReadings]] = defaultdict(list)
    converted = []
    with np.errstate(over="ignore"):
        for readings in batch.readings:
            try:
                converted.append(_in_series_unit(readings, site))
            except InvalidInput as error:
                _reject(result, readings, np.ones(len(readings.times), dtype=bool), str(error))
    all_plausible = _all_plausible(converted, now)
    for readings in converted:
        parts[readings.series].append(readings if all_plausible else _plausible(readings, site, now, result))
    for same_series in parts.values():
        result.readings += [part for part in _without_repeats(same_series, result) if len(part.times)]
    result.errors.sort(key=lambda error: error.row)
    return result


def accept_plain(plain: Plain, site: Site, now: int) -> Plain | None:
    """With its series' keys. None unless `accept` would surely take all of it as it is."""
    keys = [site.metered_keys.get(name, "") for name in plain.names]
    is_in_time = min(plain.times) >= _EARLIEST and max(plain.times) <= now + _AHEAD
    is_once = len(set(zip(keys, plain.times, strict=True))) == len(keys)
    is_fine = all(keys) and is_in_time and is_once and max(map(abs, plain.values)) <= limits.LARGEST_VALUE
    return Plain(keys, *plain[1:]) if is_fine else None


def _in_series_unit(readings: SeriesReadings, site: Site) -> SeriesReadings:
    series = site.series.get(readings.series)
    if series is None:
        check_name(readings.series)
    elif series.formula:
        raise InvalidInput("this series is computed by its formula, and takes no readings")
    if readings.unit is None:
        return readings
    if len(check_name(readings.unit)) > limits.UNIT_LENGTH:
        raise InvalidInput(f"the unit is longer than {limits.UNIT_LENGTH} characters")
    if series is None or series.unit is None:
        return readings
    try:
        convert = units.conversion(readings.unit, series.unit)
    except InvalidInput as error:
        raise InvalidInput(f"the reading is in {readings.unit} and the series in {series.unit}: {error}") from None
    return SeriesReadings(readings.series, readings.times, convert(readings.values), readings.rows, series.unit)


def _all_plausible(parts: list[SeriesReadings], now: int) -> bool:
    """By the strictest limits. For a gateway's many short series, one look at all costs as much as one at each."""
    if not any(len(part.times) for part in parts):
        return True
    times, values = np.concatenate([part.times for part in parts]), np.concatenate([part.values for part in parts])
    is_in_time = times.min() >= _EARLIEST and times.max() <= now + _AHEAD
    return bool(is_in_time and np.abs(values).max() <= limits.LARGEST_VALUE)


def _plausible(readings: SeriesReadings, site: Site, now: int, batch: Batch) -> SeriesReadings:
    series = site.series.get(readings.series)
    measured = series is not None and series.role is not None and not series.is_forecast
    ahead = limits.MEASURED_AHEAD if measured else limits.FORECAST_AHEAD
    earliest, latest = _EARLIEST, now + micros(ahead)
    faults = {
        "the value {value} is not a finite number": ~np.isfinite(readings.values),
        f"the value {{value}} is beyond ±{limits.LARGEST_VALUE:g}": np.abs(readings.values) > limits.LARGEST_VALUE,
        f"the time {{time}} is before {limits.EARLIEST_TIME.year}; check the sender's clock and time precision": (
            readings.times < earliest
        ),
        f"the time {{time}} is more than {ahead.days * 24} hours ahead; check the sender's clock": (
            readings.times > latest
        ),
    }
    good = np.ones(len(readings.times), dtype=bool)
    for message, faulty in faults.items():
        _reject(batch, readings, faulty & good, message)
        good &= ~faulty
    return readings if good.all() else readings.take(good)


def _reject(batch: Batch, readings: SeriesReadings, which: Mask, message: str) -> None:
    places = np.flatnonzero(which)
    for place in places[: limits.LISTED_ERRORS]:
        time = f"{np.datetime64(int(readings.times[place]), 'us').astype('datetime64[s]')}Z"
        text = message.replace("{value}", str(readings.values[place])).replace("{time}", time)
        batch.reject(int(readings.rows[place]), readings.series[: limits.NAME_LENGTH], text)
    batch.rejected += max(len(places) - limits.LISTED_ERRORS, 0)


def _without_repeats(parts: list[SeriesReadings], batch: Batch) -> list[SeriesReadings]:
    times = parts[0].times if len(parts) == 1 else np.concatenate([part.times for part in parts])
    if len(times) < 2 or (times[1:] > times[:-1]).all():
        return parts
    order = np.lexsort((np.concatenate([part.rows for part in parts]), times))
    superseded = np.diff(times[order]) == 0
    values = np.concatenate([part.values for part in parts])[order]
    if differing := int(np.sum(superseded & (np.diff(values) != 0))):
        batch.warnings.append(
            f"{parts[0].series}: {differing} of its times came more than once with different values; "
            "the later row counts"
        )
    keep = np.ones(len(times), dtype=bool)
    keep[order[:-1][superseded]] = False
    cuts = np.cumsum([len(part.times) for part in parts])[:-1]
    return [part.take(which) for part, which in zip(parts, np.split(keep, cuts), strict=True)]
