"""How the net present value and the paybacks move when one assumption does."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from typing_extensions import TypedDict

from pilotwatch.balance import flows
from pilotwatch.baselines.comparison import bind
from pilotwatch.baselines.pairing import Pair
from pilotwatch.baselines.rows import row_of
from pilotwatch.baselines.whole_year import yearly_sides
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.compared import COMPARED
from pilotwatch.kpis.definition import Form
from pilotwatch.kpis.engine import Bound
from pilotwatch.kpis.periods import Periods
from pilotwatch.kpis.rows import Status
from pilotwatch.notes import MissingInput, Noted, noted
from pilotwatch.rows import rounded, tidy
from pilotwatch.site.economics import Economics, Outlay
from pilotwatch.site.periods import AnyMethod

Assumption = Literal["none", "saving", "prices", "investment", "lifetime", "discount_rate"]
Case = Literal["stated", "lower", "higher"]

_PRICES, _INVESTMENT, _LIFETIME = 20.0, 20.0, 25.0  # % down and up
_RATE = 2.0  # percentage points
_CASES: tuple[tuple[Case, int], ...] = (("lower", -1), ("higher", 1))


class Varied(TypedDict):
    """One assumption is at `setting`, and all others as stated. A payback is null if it is never reached."""

    assumption: Assumption
    carrier: str | None
    case: Case
    setting: float | None
    setting_unit: str
    npv: float | None
    unit: str
    simple_payback: float | None
    discounted_payback: float | None
    method: AnyMethod
    status: Status


class Sensitivity(Noted):
    """The first case is the one stated. The notes are those of the net present value."""

    cases: list[Varied]


@dataclass(frozen=True)
class _Assumed:
    saved: float  # a year, on energy
    economics: Economics
    assumption: Assumption = "none"
    case: Case = "stated"
    setting: float | None = None
    unit: str = ""
    carrier: str | None = None

    def figure(self, kpi: str) -> float | None:
        return tidy(COMPARED[kpi].formula(self.saved, 0.0, self.economics))


def sensitivity(pair: Pair) -> Sensitivity:
    site, npv = pair.future.site, CATALOGUE["npv"]
    ((_, bound),) = bind(pair, npv, None)
    if isinstance(bound, MissingInput):
        return {"cases": [], **noted(bound.notes, site)}
    period = Periods.cut(site, *pair.future_window, "total")
    (found,) = yearly_sides(pair, bound, None, period)
    row = row_of(pair, npv, None, period.spans[0], found)
    said = noted((), site, row["notes"])
    if found.baseline.value is None or found.future.value is None:
        return {"cases": [], **said}
    stated = _Assumed(found.baseline.value - found.future.value, site.economics)
    varied = [
        stated,
        *_saving(stated, found.uncertainty, f"{site.money}/year"),
        *_prices(stated, None, stated.saved),
        *(one for carrier in _saved_by_carrier(pair, bound, period).items() for one in _prices(stated, *carrier)),
        *_economics(stated, site.money),
    ]
    cases: list[Varied] = [
        {
            "assumption": one.assumption,
            "carrier": one.carrier,
            "case": one.case,
            "setting": None if one.setting is None else rounded(one.setting),
            "setting_unit": one.unit,
            "npv": one.figure("npv"),
            "unit": row["unit"],
            "simple_payback": one.figure("simple_payback"),
            "discounted_payback": one.figure("discounted_payback"),
            "method": row["method"],
            "status": row["status"],
        }
        for one in varied
    ]
    return {"cases": cases, **said}


def _saved_by_carrier(pair: Pair, bound: Bound, period: Periods) -> dict[str, float]:
    """After a change of fuel, two prices that part matter more than all moving together. Empty with one carrier."""
    saved = {}
    for carrier in flows.delivered(pair.baseline) | flows.delivered(pair.future):
        kpi = replace(bound.kpi, inputs={"carrier_cost": Form("total")}, use=carrier)
        (found,) = yearly_sides(pair, Bound.of(kpi, pair.future, None), None, period)
        if found.baseline.value is not None and found.future.value is not None:
            saved[carrier] = found.baseline.value - found.future.value
    return saved if len(saved) > 1 else {}


def _saving(stated: _Assumed, width: float | None, unit: str) -> Iterator[_Assumed]:
    for case, sign in _CASES if width else ():
        saved = stated.saved + sign * (width or 0.0)
        yield _Assumed(saved, stated.economics, "saving", case, saved, unit)


def _prices(stated: _Assumed, carrier: str | None, saved: float) -> Iterator[_Assumed]:
    """`saved` is the part of the saving that moves with them."""
    for case, sign in _CASES:
        moved = stated.saved + sign * saved * _PRICES / 100
        yield _Assumed(moved, stated.economics, "prices", case, 100 + sign * _PRICES, "%", carrier)


def _economics(stated: _Assumed, money: str) -> Iterator[_Assumed]:
    own = stated.economics

    def changed(assumption: Assumption, case: Case, setting: float, unit: str, **update: object) -> _Assumed:
        return _Assumed(stated.saved, own.model_copy(update=update), assumption, case, setting, unit)

    for case, sign in _CASES:
        parts = [Outlay(year=part.year, equipment=part.cost * (1 + sign * _INVESTMENT / 100)) for part in own.outlays]
        yield changed("investment", case, sum(part.cost for part in parts), money, investment=parts)
    for case, sign in _CASES:
        years = own.lifetime or 0
        years = max(years + sign * max(round(years * _LIFETIME / 100), 1), 1, *(part.year for part in own.outlays))
        due = [part for part in own.replacements if part.year <= years]
        yield changed("lifetime", case, years, "years", lifetime=years, replacements=due)
    for case, sign in _CASES:
        rate = (own.discount_rate or 0.0) + sign * _RATE
        yield changed("discount_rate", case, rate, "%", discount_rate=rate)
