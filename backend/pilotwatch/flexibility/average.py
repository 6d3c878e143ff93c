"""The step response averaged over the events of one direction. Noise cancels in it, as it doesn't in a mean of Δs."""

import numpy as np

from pilotwatch.flexibility.events import Evaluated
from pilotwatch.flexibility.record import Record, Row, figure, mean_of_known, said
from pilotwatch.flexibility.reference import student
from pilotwatch.flexibility.step_response import step_response
from pilotwatch.rows import tidy_all
from pilotwatch.times import HOUR, Floats, Instants

STEP_COLUMNS = ("direction", "hours", "reference", "load", "response", "unit", "uncertainty", "events")


def average(record: Record, evaluated: list[Evaluated], direction: str, unit: str = "kW") -> Row | None:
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
    notes = [
        (f"The mean response of {mean:.3g} ± {uncertainty:.3g} {unit} can't be told from noise.", not is_significant),
        (
            f"The events last from {lengths[0]:g} to {lengths[-1]:g} h, so the rebound of the short ones offsets the "
            "response of the long ones.",
            len(lengths) > 1,
        ),
    ]
    cells = {name: tidy_all(values) for name, values in curves.items()} | {
        "hours": tidy_all(offsets / HOUR),
        "uncertainty": tidy_all(_margin_of_mean(response)),
        "events": np.sum(~np.isnan(response), axis=0).tolist(),
    }
    steps = [
        {"direction": direction, "unit": unit} | {name: values[place] for name, values in cells.items()}
        for place in range(len(offsets))
    ]
    return {
        "direction": direction,
        "events": len(events),
        "duration": figure((typical.end - typical.start) / HOUR),
        **found.row(),
        "precharge": figure(np.maximum(-ahead, 0)),
        "mean_response": figure(mean),
        "uncertainty": figure(uncertainty),
        "significant": is_significant,
        "note": said(notes),
        "steps": steps,
    }


def _aligned(event: Evaluated, column: str, offsets: Instants) -> Floats:
    own = event.times - event.window.start
    return np.asarray(np.interp(offsets, own, event.columns[column], left=np.nan, right=np.nan))


def _margin_of_mean(values: Floats) -> Floats:
    """From the scatter among the events, along the first axis."""
    freedom = np.maximum(np.sum(~np.isnan(values), axis=0) - 1, 1)
    variance = mean_of_known((values - mean_of_known(values, axis=0)) ** 2, axis=0, at_least=2)
    return np.asarray(student(freedom) * np.sqrt(variance / freedom))
