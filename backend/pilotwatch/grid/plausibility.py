"""What to ask a person before a typed value is stored."""

from collections.abc import Iterator

import numpy as np

from pilotwatch.grid.meter import Meter, Readings
from pilotwatch.notes import Note, caution
from pilotwatch.times import HOUR, Floats, to_datetime

NEIGHBOURS = 12  # on each side

_TIMES_USUAL = 10


def questions(meter: Meter, others: Readings, time: int, value: float) -> Iterator[Note]:
    """`others` are the readings around it, in the series' unit."""
    if meter.series.kind == "counter":
        yield from _of_register(meter, others, time, value)
        return
    if value < 0 and meter.series.is_meter and meter.series.scale > 0 and not _may_fall(meter):
        yield caution("negative", "The value is negative.")
    if times := _over_usual(value, others.values):
        wording = "That is {times:,.0f} times the usual value of {usual}."
        yield caution("unusual", wording, times=times, usual=amount(meter, float(f"{abs(value) / times:.3g}")))
    hours = meter.interval.longest / HOUR if meter.series.is_amount else 1
    yield from _out_of_range(meter, value / hours)


def amount(meter: Meter, value: float) -> str:
    return f"{value:.12g} {meter.series.unit or ''}".strip()


def when(meter: Meter, time: int) -> str:
    return f"{to_datetime(time, meter.site.timezone):%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def _may_fall(meter: Meter) -> bool:
    return meter.series.is_signed or bool(meter.series.runs_back)


def _of_register(meter: Meter, others: Readings, time: int, value: float) -> Iterator[Note]:
    before, after = others.where(others.times < time), others.where(others.times > time)
    only_rises = not _may_fall(meter) and meter.series.restarts in (None, "never")
    if only_rises and len(before.times) and value < before.values[-1]:
        wording = "That is below the reading before it: {other} on {when}. It would count as a new or faulty meter."
        yield caution(
            "below_previous", wording, other=amount(meter, before.values[-1]), when=when(meter, before.times[-1])
        )
    if only_rises and len(after.times) and value > after.values[0]:
        wording = "That is above the reading after it: {other} on {when}."
        yield caution("above_next", wording, other=amount(meter, after.values[0]), when=when(meter, after.times[0]))
    if not len(before.times) or value <= before.values[-1]:
        return
    rise = value - before.values[-1]
    rate = rise / ((time - before.times[-1]) / HOUR)
    if len(others.times) > 1:
        times = _over_usual(rate, np.diff(others.values) / (np.diff(others.times) / HOUR))
        wording = "That is a rise of {rise} since {when}, {times:,.0f} times the usual for so long."
    else:
        times = _over_usual(value, before.values)
        wording = "That is {times:,.0f} times the reading of {when}."
    if times:
        yield caution(
            "unusual", wording, rise=amount(meter, round(rise, 6)), when=when(meter, before.times[-1]), times=times
        )
    yield from _out_of_range(meter, rate)


def _over_usual(value: float, others: Floats) -> float | None:
    """How many times the median of those that aren't zero, if that is implausibly many."""
    sizes = np.abs(others[others != 0])
    times = abs(value) / float(np.median(sizes)) if len(sizes) else 0.0
    return times if round(times, 9) >= _TIMES_USUAL else None


def _out_of_range(meter: Meter, rate: float) -> Iterator[Note]:
    if meter.out_of_range(np.array([rate * meter.series.scale])).any():
        yield caution("out_of_range", "That is outside the series' `min` and `max`, so it would count as a gap.")
