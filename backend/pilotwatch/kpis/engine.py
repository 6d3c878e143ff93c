"""Finds a KPI's inputs, keeps the steps where all exist, and fills in coverage and status."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np

from pilotwatch.balance import assets, charges
from pilotwatch.errors import InvalidInput
from pilotwatch.grid.flow import HIDES_PEAK, IS_ESTIMATED, IS_OUTLIER, IS_SUSPECT, Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis import agreement, part_year
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.inputs import find_inputs
from pilotwatch.kpis.own import catalogue_of
from pilotwatch.kpis.periods import Over, Periods
from pilotwatch.kpis.rows import LOW_COVERAGE, KpiRow, Status, status_of
from pilotwatch.notes import MissingInput, Note, caution, doubt, info, noted
from pilotwatch.rows import rounded, tidy
from pilotwatch.site.fields import suggestion
from pilotwatch.site.model import Site
from pilotwatch.times import Floats, Mask

_ONLY_ESTIMATED = caution(
    "only_estimated",
    "Needs readings at least every hour, and here they are all estimated from longer gaps; "
    "check the series' `interval`.",
)
_NO_READINGS = caution("no_readings", "No step in this period has readings for all inputs.")
_IMPOSSIBLE = partial(doubt, "impossible", "{bounds}: check the meters' roles, units and signs.")
_SUSPECT = partial(
    caution, "suspect", "Includes {n:.0f} step(s) with suspicious or stuck values: see the data quality."
)
_OUTLIER = doubt(
    "outlier",
    "Values far outside their series' usual range move this figure. Set the series' `min` and `max`, "
    "which leaves them out or accepts them.",
)
_MATERIAL = 0.02  # of the figure
_GAPS = partial(info, "low_coverage", "Only {share:.0f} % of the period has readings; the rest is not counted.")
_NO_PEAK = (
    "For {share:.0f} % of the time the readings are too coarse to show the month's peak. The demand charge is then on "
    "the highest mean, which is too low, or in a comparison on the other side's peak if that is higher."
)
_FEW_HIDDEN_PEAKS = 10.0  # % of the time: one month of a year


@dataclass(frozen=True)
class Figure:
    """A KPI in one period."""

    value: float | None
    status: Status
    coverage: float = 0.0
    estimated: float = 0.0
    hours: float = 0.0
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Bound:
    """A KPI with its inputs found, for the site or one asset."""

    kpi: Kpi
    frame: Frame
    inputs: Sequence[Flow]
    asset: str | None = None

    @classmethod
    def of(cls, kpi: Kpi, frame: Frame, asset: str | None) -> "Bound":
        if kpi.comparison_only:
            wording = "This KPI needs the baseline: find it under `future` in /comparison?kpi={kpi}."
            raise MissingInput(caution("comparison_only", wording, kpi=kpi.id))
        if kpi.assets and asset is None and not kpi.site_too:
            wanted = f"an asset of type {' or '.join(kpi.assets)}" if len(kpi.assets) < 4 else "an asset"
            raise MissingInput.asset(f"{wanted}, with its {'parameters' if kpi.is_design else 'series'}")
        if kpi.is_design and asset and frame.scenario == "baseline" and not assets.in_service(frame, asset).any():
            raise MissingInput(caution("not_in_service", "{assets} was not in service.", asset=asset))
        return cls(kpi, frame, find_inputs(kpi, frame, asset), asset)

    @cached_property
    def known(self) -> Mask:
        """Where every input is."""
        return ~reduce(np.logical_or, (np.isnan(flow.values) for flow in self.inputs))

    @cached_property
    def usable(self) -> Mask:
        return self.known & ~self.marked(IS_ESTIMATED) if self.kpi.stepwise else self.known

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        return tuple(dict.fromkeys(note for flow in self.inputs for note in flow.notes))

    def marked(self, mark: int) -> Mask:
        """Where any input has this mark."""
        return np.asarray(reduce(np.bitwise_or, (flow.marks for flow in self.inputs)) & mark > 0)

    def _values(self, over: Over) -> Floats:
        arguments = [
            _in_form(form.reduce, flow, over) for form, flow in zip(self.kpi.inputs.values(), self.inputs, strict=True)
        ]
        with np.errstate(all="ignore"):
            result = self.kpi.function(*arguments, *([over] if self.kpi.wants_over else []))
        return np.broadcast_to(np.asarray(result, dtype=np.float64), len(over.steps))

    def _note_outliers(self, over: Over, periods: Periods, values: Floats) -> None:
        """Where the figure would differ without them, whether their steps held nothing or were like the others."""
        is_outlier = self.marked(IS_OUTLIER) & over.counted
        if not is_outlier.any():
            return
        rest = Over(self.frame, periods, over.counted & ~is_outlier, self.asset)
        without = self._values(rest)
        with np.errstate(all="ignore"):
            filled = without * over.steps / rest.steps if self.kpi.additive else without
            moved = np.fmin(np.abs(values - without), np.abs(values - filled))
        stands = (moved <= _MATERIAL * np.abs(values)) | ~np.isfinite(values)
        over.note(_OUTLIER, (rest.steps < over.steps) & ~stands)

    def figures(self, periods: Periods, counted: Mask) -> list[Figure]:
        over = Over(self.frame, periods, counted, self.asset)
        values = self._values(over)
        if self.kpi.is_design:
            hours = (periods.steps * over.step_hours).tolist()
            figures = [
                self._figure(value, 100.0, 0.0, long, 1, 0, 0)
                for value, long in zip(values.tolist(), hours, strict=True)
            ]
        else:
            self._note_outliers(over, periods, values)
            columns = (
                values,
                100 * over.steps / periods.steps,
                over.share(self.marked(IS_ESTIMATED)),
                over.hours,
                over.years if self.kpi.per_year else np.ones(len(periods)),
                over.count(self.marked(IS_SUSPECT)),
                over.number(self.known & ~self.usable),
            )
            figures = [self._figure(*period) for period in zip(*(column.tolist() for column in columns), strict=True)]
        if any(note.code == charges.DEMAND for note in self.notes):
            hidden = over.share(self.marked(HIDES_PEAK))
            over.note(caution("no_peak", _NO_PEAK), (hidden > 0) & (hidden <= _FEW_HIDDEN_PEAKS), share=hidden)
            over.note(doubt("no_peak", _NO_PEAK), hidden > _FEW_HIDDEN_PEAKS, share=hidden)
        if self.kpi.per_year:
            part_year.check(self.kpi, self.inputs, over, periods)
        for carrier in self.kpi.balances if self.asset is None else ():
            agreement.check(over, carrier)
        for place, figure in enumerate(figures):
            notes = (*figure.notes, *over.notes.get(place, ())) if figure.hours else figure.notes
            status = (
                figure.status if figure.value is None else status_of(figure.coverage, (one.severity for one in notes))
            )
            figures[place] = replace(figure, status=status, notes=notes)
        return figures

    def _figure(
        self, value: float, coverage: float, estimated: float, hours: float, years: float, suspect: float, left: float
    ) -> Figure:
        if hours == 0:
            return Figure(None, "missing_input", notes=(_ONLY_ESTIMATED if left else _NO_READINGS, *self.notes))
        if not math.isfinite(value):
            return Figure(None, "undefined", coverage, estimated, hours, (undefined(self.kpi),))
        (low, high), notes = self.kpi.plausible, []
        if not self.kpi.is_possible(value):
            notes.append(
                _IMPOSSIBLE(bounds=f"Outside {low:g} to {high:g}" if math.isfinite(high) else f"Below {low:g}")
            )
        if suspect:
            notes.append(_SUSPECT(n=suspect))
        if coverage < LOW_COVERAGE:
            notes.append(_GAPS(share=coverage))
        if left:
            notes.append(info("estimated_left_out", "Steps estimated from gaps are left out."))
        if years < 0.995:
            notes.append(part_year.extrapolated(days=hours / 24))
        return Figure(value, "ok", coverage, estimated, hours, (*notes, *self.notes))


def undefined(kpi: Kpi) -> Note:
    return caution("undefined", "Undefined, because {why}.", why=kpi.undefined_when)


def _in_form(form: str | None, flow: Flow, over: Over) -> Any:
    if form == "constant":
        return flow.values[0]
    return getattr(over, form)(flow.values) if form else flow.values


def unit_of(kpi: Kpi, site: Site) -> str:
    return kpi.unit.replace("{money}", site.money)


def check_asset(site: Site, asset: str | None) -> None:
    if asset is not None and asset not in site.assets:
        raise InvalidInput(f"unknown asset {asset[:60]!r}; {suggestion(asset[:60], site.assets)}")


def bind(kpi: Kpi, frame: Frame, asset: str | None) -> dict[str | None, Bound | MissingInput]:
    """For one asset, or for everything that the KPI could be about."""
    typed = assets.of_type(frame.site, kpi.assets)
    scopes: Sequence[str | None] = [None, *typed] if kpi.site_too or not typed else typed
    found: dict[str | None, Bound | MissingInput] = {}
    for scope in scopes if asset is None else [asset]:
        try:
            if scope not in scopes:
                kind = frame.site.assets[scope or ""].type
                raise MissingInput(caution("other_type", "This KPI is not about an asset of type {kind}.", kind=kind))
            found[scope] = Bound.of(kpi, frame, scope)
        except MissingInput as reason:
            found[scope] = reason.with_traceback(None)  # which would keep every input alive
    return found


def bind_all(
    frame: Frame, kpis: Sequence[Kpi] | None, asset: str | None
) -> Iterator[tuple[Kpi, str | None, Bound | MissingInput]]:
    """The KPIs that apply. One that was asked for by name and applies nowhere comes with the reason."""
    check_asset(frame.site, asset)
    for kpi in kpis or catalogue_of(frame.site).values():
        found = bind(kpi, frame, asset)
        applying = {scope: bound for scope, bound in found.items() if isinstance(bound, Bound)}
        for scope, bound in (applying or (found if kpis else {})).items():
            yield kpi, scope, bound


def missing(reason: MissingInput, periods: Periods) -> list[Figure]:
    return [Figure(None, "missing_input", notes=reason.notes)] * len(periods)


def evaluate(
    frame: Frame, periods: Periods, kpis: Sequence[Kpi] | None = None, asset: str | None = None
) -> list[KpiRow]:
    return [row for found in bind_all(frame, kpis, asset) for row in rows_of(*found, periods)]


def rows_of(kpi: Kpi, asset: str | None, bound: Bound | MissingInput, periods: Periods) -> list[KpiRow]:
    figures = bound.figures(periods, bound.usable) if isinstance(bound, Bound) else missing(bound, periods)
    unit = unit_of(kpi, periods.site)
    return [
        {
            "kpi": kpi.id,
            "asset": asset,
            **span,
            "value": tidy(figure.value),
            "unit": unit,
            "coverage": rounded(figure.coverage),
            "estimated": rounded(figure.estimated),
            "status": figure.status,
            **noted(figure.notes, periods.site),
        }
        for figure, span in zip(figures, periods.spans, strict=True)
    ]
