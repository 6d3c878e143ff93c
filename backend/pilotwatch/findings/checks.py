"""Every check, run on whatever it is about."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from typing_extensions import TypedDict

from pilotwatch.balance import assets
from pilotwatch.findings import building, heat_pumps, solar, stores
from pilotwatch.findings.evidence import Code, Evidence, Finding, findings_of
from pilotwatch.findings.targets import target_off_track
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.daily import Daily
from pilotwatch.kpis.rows import ComparisonRow
from pilotwatch.notes import MissingInput, NoteRow, caution, noted
from pilotwatch.site.assets import STORES
from pilotwatch.times import DAY

_LOOKED_AT = 3 * 366 * DAY
_LEARNING = caution("too_few_days", "No day could be judged yet: that takes about two weeks of days like it.")

# Each with its name, and the asset types that it is about.
_CHECKS: dict[Code, tuple[str, Sequence[str], Callable[[Daily, Any], Iterator[Evidence]]]] = {
    "low_cop": ("COP", ["heat_pump"], heat_pumps.low_cop),
    "backup_heater": ("Backup heater", ["heat_pump"], heat_pumps.backup_heater),
    "short_cycling": ("Short cycling", ["heat_pump", "chp"], heat_pumps.short_cycling),
    "low_pv_yield": ("PV yield", ["pv"], solar.low_pv_yield),
    "store_idle": ("Cycling", STORES, stores.store_idle),
    "store_loss": ("Losses", STORES, stores.store_loss),
    "heating_and_cooling": ("Heating and cooling at once", [], building.heating_and_cooling),
    "base_load": ("Base load", [], building.base_load),
}


class PlantCheck(TypedDict):
    """One that judged no day says why, so that no finding isn't taken for no fault."""

    code: Code
    name: str
    asset: str | None
    days_judged: int
    note: str | None
    notes: list[NoteRow]


class Inspection(TypedDict):
    findings: list[Finding]
    checks: list[PlantCheck]


def window_of(span: tuple[int, int]) -> tuple[int, int]:
    return max(span[0], span[1] - _LOOKED_AT), span[1]


def _subjects(frame: Frame, code: Code, types: Sequence[str]) -> Sequence[str | None]:
    typed = assets.of_type(frame.site, types)
    has_own_pv = code == "low_pv_yield" and not typed and assets.keys_of(frame.site, "pv_generation", None)
    return [None] if has_own_pv or not types else typed


@np.errstate(all="ignore")
def inspect(frame: Frame, window: tuple[int, int], compared: Sequence[ComparisonRow] = ()) -> Inspection:
    """The newest findings come first."""
    days, checks = Daily.of(frame, *window), list[PlantCheck]()
    evidence = list(target_off_track(days, compared))
    for code, (name, types, check) in _CHECKS.items():
        for asset in _subjects(frame, code, types):
            its, why = list[Evidence](), [_LEARNING]
            try:
                its.extend(check(days, asset))
            except MissingInput as reason:
                why = list(reason.notes)
            judged = int(np.any([~np.isnan(one.measured + one.expected) for one in its], axis=0).sum())
            said = noted(() if judged else why, frame.site)
            checks.append({"code": code, "name": name, "asset": asset, "days_judged": judged, **said})
            evidence += its
    findings = [finding for one in evidence for finding in findings_of(one, days)]
    return {"findings": sorted(findings, key=lambda one: one["found_on"], reverse=True), "checks": checks}
