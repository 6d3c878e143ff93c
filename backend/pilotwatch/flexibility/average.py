"""The step response averaged over the events of one direction. Noise cancels in it, as it doesn't in a mean of Δs."""

import numpy as np

from pilotwatch.flexibility.events import Evaluated, within_noise
from pilotwatch.flexibility.record import Record, applying, figure, mean_of_known
from pilotwatch.flexibility.reference import student
from pilotwatch.flexibility.rows import Average, AverageStep, rows_of
from pilotwatch.flexibility.step_response import step_response
from pilotwatch.notes import caution, noted
from pilotwatch.rows import columns
from pilotwatch.site.events import Direction
from pilotwatch.times import HOUR, Floats, Instants

STEP_COLUMNS = columns(AverageStep)

_LENGTHS = (
    "The events last from {shortest:g} to {longest:g} h, so the rebound of the short ones offsets the response of the "
    "long ones."
)


def average(record: Record, evaluated: list[Evaluated], direction: Direction, unit: str = "kW") -> Average | None:
    """Events are aligned at their start, and the one of median length sets the window. None with fewer than two."""
    events = [one for one in evaluated if one.window.direction == direction and one.row["status"] == "ok"]
    if len(events) < 2:
        return None
    typical = sorted((one.window for one in events), key=lambda window: window.end - window.start)[len(events) // 2]
    offsets = np.arange(typical.lead, typical.recovered, record.site.step_length) - typical.start
    counted = offsets >= 0
    during = counted & (offsets < typical.end - typical.start)

    response = np.array([_aligned(one, "response", offsets) for one in events])
    curves = {
        name: mean_of_known(np.array([_aligned(one, name, offsets) for one in events]) + 0 * response, axis=0)
        for name in ("reference", "load", "response")
    }
    found = step_response(curves["response"][counted], int(during.sum()), record.step_hours)
    if found is None:
        return None
    means = mean_of_known(response[:, during])
    mean, uncertainty = float(mean_of_known(means)), float(_margin_of_mean(means))
    ahead = mean_of_known(curves["response"][~counted]) * np.sum(~counted) * record.step_hours
    lengths = sorted({(one.window.end - one.window.start) / HOUR for one in events})
    is_significant = abs(mean) > uncertainty
    notes = {
        within_noise(mean, uncertainty, unit): not is_significant,
        caution("unequal_lengths", _LENGTHS, shortest=lengths[0], longest=lengths[-1]): len(lengths) > 1,
    }
    curves |= {"hours": offsets / HOUR, "uncertainty": _margin_of_mean(response)}
    counts = np.sum(~np.isnan(response), axis=0).tolist()
    return {
        "direction": direction,
        "events": len(events),
        "duration": figure((typical.end - typical.start) / HOUR),
        **found,
        "precharge": figure(np.maximum(-ahead, 0)),
        "mean_response": figure(mean),
        "uncertainty": figure(uncertainty),
        "significant": is_significant,
        **noted(applying(notes), record.site),
        "steps": list(rows_of(AverageStep, direction=direction, unit=unit, events=counts, **curves)),
    }


def _aligned(event: Evaluated, column: str, offsets: Instants) -> Floats:
    own = event.times - event.window.start
    return np.asarray(np.interp(offsets, own, event.columns[column], left=np.nan, right=np.nan))


def _margin_of_mean(values: Floats) -> Floats:
    """From the scatter among the events, along the first axis."""
    freedom = np.maximum(np.sum(~np.isnan(values), axis=0) - 1, 1)
    variance = mean_of_known((values - mean_of_known(values, axis=0)) ** 2, axis=0, at_least=2)
    return np.asarray(student(freedom) * np.sqrt(variance / freedom))
