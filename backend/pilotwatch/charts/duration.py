"""Load-duration curves, and what engineers read from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from typing_extensions import TypedDict

from pilotwatch.errors import InvalidInput
from pilotwatch.grid.flow import Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.engine import check_asset
from pilotwatch.kpis.inputs import find
from pilotwatch.kpis.rows import LOW_COVERAGE
from pilotwatch.notes import MissingInput, Noted, noted
from pilotwatch.rows import Span, rounded, span_of, tidy
from pilotwatch.site.fields import suggestion
from pilotwatch.site.roles import POWER, ROLES
from pilotwatch.times import Floats, Mask

CURVES = {name: role.label for name, role in ROLES.items() if role.quantity == POWER} | {"net_export": "Net export"}


_BASE_SHARE = 0.95
_YEAR_HOURS = 8760


class OfRole(TypedDict):
    role: str
    asset: str | None


class Curve(Span, Noted):
    """`values[k]` is met or exceeded for `hours[k]`. The peak and the lowest step are always among the points."""

    unit: str
    coverage: float
    median: float | None
    hours: list[float]
    values: list[float]


class LoadFigures(Span):
    """The base load is met or exceeded 95 % of the time. Full-load hours are the energy above zero over the peak."""

    peak: float | None
    base_load: float | None
    mean: float | None
    hours: float
    full_load_hours: float | None
    full_load_hours_per_year: float | None
    unit: str
    coverage: float


def load_of(frame: Frame, role: str, asset: str | None) -> Flow:
    if role not in CURVES:
        raise InvalidInput(f"{role[:60]!r} is not an energy role; {suggestion(role[:60], CURVES)}")
    check_asset(frame.site, asset)
    if asset is None and role in ROLES and ROLES[role].scope == "asset":
        raise InvalidInput(f"the role {role} belongs to an asset: add `asset`")
    if asset is not None and role not in ROLES:
        raise InvalidInput(f"{role} belongs to the site: leave `asset` out")
    try:
        return find(frame, role, asset).measured()
    except MissingInput as reason:
        raise InvalidInput(f"this site has no {role}. {reason.text(frame.site)}") from None


@dataclass(frozen=True)
class Load:
    frame: Frame
    flow: Flow
    window: tuple[int, int]
    counted: Mask | bool = True

    @cached_property
    def falling(self) -> Floats:
        return np.sort(self.flow.values[self.counted & ~np.isnan(self.flow.values)])[::-1]

    @property
    def coverage(self) -> float:
        return rounded(100 * len(self.falling) * self.frame.site.step_length / (self.window[1] - self.window[0]))

    def curve(self, points: int) -> Curve:
        falling, site = self.falling, self.frame.site
        places = np.unique(np.linspace(0, len(falling) - 1, min(points, len(falling))).round().astype(int))
        return {
            **span_of(*self.window, site.timezone),
            "unit": "kW",
            "coverage": self.coverage,
            **noted(self.flow.notes, site),
            "median": tidy(float(np.median(falling))) if len(falling) else None,
            "hours": [rounded(hours) for hours in (places + 1) * self.frame.step_hours],
            "values": [rounded(value) for value in falling[places]],
        }

    def figures(self) -> LoadFigures:
        """From every step, and not from the curve's points."""
        hours = len(self.falling) * self.frame.step_hours
        falling = self.falling if hours else np.array([np.nan])
        full_load = np.maximum(falling, 0).sum() * self.frame.step_hours / falling[0] if falling[0] > 0 else None
        spans_a_year = hours >= _YEAR_HOURS * LOW_COVERAGE / 100
        return {
            **span_of(*self.window, self.frame.site.timezone),
            "peak": tidy(falling[0]),
            "base_load": tidy(falling[int(np.ceil(_BASE_SHARE * len(falling))) - 1]),
            "mean": tidy(falling.mean()),
            "hours": rounded(hours),
            "full_load_hours": tidy(full_load),
            "full_load_hours_per_year": tidy(full_load * _YEAR_HOURS / hours) if full_load and spans_a_year else None,
            "unit": "kW",
            "coverage": self.coverage,
        }
