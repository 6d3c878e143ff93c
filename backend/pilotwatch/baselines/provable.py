"""The smallest saving that a site could prove, from its baseline alone."""

from collections.abc import Iterator, Sequence

import numpy as np

from pilotwatch.baselines.comparison import bind, rows_of
from pilotwatch.baselines.pairing import Pair, months_on
from pilotwatch.errors import InvalidInput
from pilotwatch.kpis.catalogue import select
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import Bound
from pilotwatch.kpis.periods import Periods
from pilotwatch.kpis.rows import LOW_COVERAGE, About
from pilotwatch.notes import MissingInput, NoteRow, caution, noted
from pilotwatch.rows import Span, span_of

MONTHS = (3, 6, 12)

_USUAL = ("final_energy", "grid_import", "fuel", "district_heat", "district_cooling", "co2", "energy_cost")
_FOUR_IN_FIVE = 0.8416 / 1.645  # the normal 80 % quantile, in half-widths of the 90 % interval
_OF_THE_CHANGE = ("not_proven", "zero_baseline", "no_interval", "falls_back", "low_coverage")  # of no use here
_NO_MODEL = caution("no_model", "No weather model gives this amount, so no saving in it gets an interval.")
_OTHER_DATES = caution("other_dates", "The baseline lacks too many of these dates to say what they would need.")


class Provable(About, Span):
    """A measured saving above `smallest` is proven. A true one of `likely_percent` is so four times in five."""

    months: int
    baseline: float | None
    smallest: float | None
    smallest_percent: float | None
    likely_percent: float | None
    unit: str
    coverage: float
    note: str | None
    notes: list[NoteRow]


def provable(rehearsal: Pair, kpis: Sequence[Kpi] = ()) -> list[Provable]:
    """Without `kpis`: what the site buys, and the CO₂ and cost of that."""
    for kpi in kpis:
        if not kpi.additive or kpi.comparison_only:
            raise InvalidInput(f"{kpi.id} has no saving that adds up; choose an amount such as final_energy or fuel")
    found = []
    for kpi in kpis or select(_USUAL):
        for asset, bound in bind(rehearsal, kpi, None):
            if kpis or isinstance(bound, Bound):
                its = list(_rows(rehearsal, kpi, asset, bound))
                found += its if kpis or any(row["baseline"] != 0 for row in its) else []
    return found


def _rows(rehearsal: Pair, kpi: Kpi, asset: str | None, bound: Bound | MissingInput) -> Iterator[Provable]:
    site, start = rehearsal.future.site, rehearsal.future_window[0]
    for months in MONTHS:
        end = months_on(site, start, months)
        (row,) = rows_of(rehearsal, kpi, asset, bound, Periods(site, np.array([start, end])))
        baseline, width, why = row["baseline"], row["uncertainty"], []
        if baseline is not None and row["coverage"] < LOW_COVERAGE:
            baseline, width, why = None, None, [_OTHER_DATES]
        elif baseline and width is None:
            why = [_NO_MODEL]
        share = width / baseline if width is not None and baseline is not None and baseline > 0 else None
        yield {
            "kpi": kpi.id,
            "asset": asset,
            **span_of(start, end, site.timezone),
            "months": months,
            "baseline": baseline,
            "smallest": width,
            "smallest_percent": None if share is None else round(100 * share, 2),
            "likely_percent": None if share is None else round(100 * _likely(share), 2),
            "unit": row["unit"],
            "coverage": row["coverage"],
            **noted(why, site, (note for note in row["notes"] if note["code"] not in _OF_THE_CHANGE)),
        }


def _likely(share: float) -> float:
    """The saving s that still exceeds the half-width when what is left, 1 − s, comes out high."""
    high = _FOUR_IN_FIVE * share
    return (share + high) / (1 + high)
