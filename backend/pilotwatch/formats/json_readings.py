"""Readings in JSON."""

import json
from typing import Any

import numpy as np

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import Batch, ReadOptions, SeriesReadings
from pilotwatch.site.fields import parse_moment
from pilotwatch.site.model import Site
from pilotwatch.times import SECOND


def load_json(body: bytes) -> Any:
    try:
        return json.loads(body)
    except (ValueError, RecursionError) as error:
        raise InvalidInput(f"the body is not JSON: {error}") from None


def read_json(body: bytes, site: Site, options: ReadOptions) -> Batch:
    document = load_json(body)
    items = document.get("readings") if isinstance(document, dict) else document
    if not isinstance(items, list):
        raise InvalidInput('the body needs a list under "readings"')
    batch = Batch()
    groups: dict[tuple[str, str | None], list[tuple[int, float, int]]] = {}
    for row, item in enumerate(items, 1):
        try:
            name, time = item["series"], item["time"]
            if item["value"] is None:
                continue
            zone = options.timezone or site.timezone
            instant = parse_moment(time, zone) if isinstance(time, str) else int(time * SECOND)
            reading = (instant, float(item["value"]), row)
            groups.setdefault((site.key_for(name) or name, item.get("unit")), []).append(reading)
        except (KeyError, TypeError, ValueError) as error:
            batch.reject(row, None, str(error))
    for (key, unit), readings in groups.items():
        times, values, rows = (np.array(part) for part in zip(*readings, strict=True))
        batch.readings.append(SeriesReadings(key, times, values, rows, unit))
    return batch
