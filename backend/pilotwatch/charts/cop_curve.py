"""A heat pump's COP against the outdoor temperature: day by day, and in bins of temperature."""

from itertools import compress

import numpy as np

from pilotwatch.errors import InvalidInput
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import bind_all
from pilotwatch.kpis.inputs import find
from pilotwatch.kpis.periods import Over, Periods
from pilotwatch.kpis.rows import LOW_COVERAGE, About
from pilotwatch.notes import MissingInput
from pilotwatch.rows import Origin, Span, tidy

FACTORS = [name for name in CATALOGUE if name.split("_")[0] in ("cop", "spf")]
_BIN = 2  # K


class CopDay(About, Span):
    outdoor_temperature: float | None
    value: float | None
    unit: str
    coverage: float | None


class CopBin(About):
    temperature_from: float
    temperature_to: float
    value: float | None
    unit: str
    days: int


class CopCurve(About, Origin):
    unit: str
    days: list[CopDay]
    bins: list[CopBin]
    days_left_out: int


def cop_curve(origin: Origin, frame: Frame, kpi: Kpi, asset: str | None, days: Periods) -> CopCurve:
    """A bin's COP is its days' heat over their electricity, so an idle day hardly counts in it."""
    if kpi.id not in FACTORS:
        raise InvalidInput(f"{kpi.id} is not a COP or an SPF; valid are {', '.join(FACTORS)}")
    found = list(bind_all(frame, [kpi], asset))
    _, asset, bound = found[0]
    if len(found) > 1 and asset is not None:
        raise InvalidInput(f"add `asset`: one of {', '.join(str(scope) for _, scope, _ in found)}")
    try:
        if isinstance(bound, MissingInput):
            raise bound
        outdoor = find(frame, "outdoor_temperature").values
    except MissingInput as reason:
        raise InvalidInput(
            f"this site has no {kpi.id} against the outdoor temperature. {reason.text(frame.site)}"
        ) from None

    counted = bound.usable & ~np.isnan(outdoor)
    temperatures, figures = Over(frame, days, counted).mean(outdoor), bound.figures(days, counted)
    shown = np.array([figure.value is not None and figure.coverage >= LOW_COVERAGE for figure in figures])
    about = About(kpi=kpi.id, asset=asset)
    points = [
        CopDay(
            **about,
            **span,
            outdoor_temperature=tidy(mean),
            value=tidy(day.value),
            unit=kpi.unit,
            coverage=tidy(day.coverage),
        )
        for span, mean, day in compress(zip(days.spans, temperatures, figures, strict=True), shown)
    ]
    lows = np.where(shown, np.floor(temperatures / _BIN) * _BIN, np.nan)
    low_of_step = lows[np.searchsorted(days.edges, frame.times, side="right") - 1]
    whole, bins = Periods(days.site, days.edges[[0, -1]]), []
    for low in np.unique(lows[shown]).tolist():
        (figure,) = bound.figures(whole, counted & (low_of_step == low))
        value, count = tidy(figure.value), int((lows == low).sum())
        bins.append(
            CopBin(
                **about, temperature_from=low + 0.0, temperature_to=low + _BIN, value=value, unit=kpi.unit, days=count
            )
        )
    return {**origin, **about, "unit": kpi.unit, "days": points, "bins": bins, "days_left_out": int((~shown).sum())}
