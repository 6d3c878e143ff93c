"""A meter that was removed, or came later, is zero only where no other meter shows its flow."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from pilotwatch.grid.flow import Flow, chosen
from pilotwatch.grid.frame import Frame, hiding
from pilotwatch.notes import MissingInput, Note, caution
from pilotwatch.times import Mask


def any_active(frame: Frame, keys: Iterable[str]) -> Mask:
    """The steps in which at least one of these series is active."""
    active = np.zeros(len(frame.times), dtype=bool)
    for key in keys:
        active |= frame.active[key]
    return active


def is_for_a_time(frame: Frame, keys: Iterable[str]) -> bool:
    """Whether each of these series has an active period."""
    return all(frame.site.series[key].active_from or frame.site.series[key].active_until for key in keys)


def unknown_during(flow: Flow, steps: Mask, *why: Note) -> Flow:
    return replace(flow, values=np.where(steps, np.nan, flow.values)).noting(*why) if steps.any() else flow


def with_stand_ins(frame: Frame, keys: list[str], make: Callable[[Frame], Flow]) -> Flow:
    """What `make` gives; in steps where none of these series is active, what it gives on a site without them."""
    own = make(frame)
    if not keys or (active := any_active(frame, keys)).all():
        return own
    try:
        other = make(replace(frame, site=hiding(frame.site, keys)))
    except MissingInput:
        return own
    if np.array_equal(own.values[~active], other.values[~active], equal_nan=True):
        return own
    why = caution("stand_in", "Other meters stand in for {series} outside the active period.", series=keys)
    return chosen(active, own, other).noting(why)
