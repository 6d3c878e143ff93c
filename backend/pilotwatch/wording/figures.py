"""A row's figures as people read them: all in one unit, and with no more digits than its interval supports."""

from dataclasses import dataclass
from functools import cached_property

from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.rows import AnyRow, ComparisonRow, JudgedRow, is_compared, is_doubtful, value_of
from pilotwatch.wording import words

_SIGNS = {"min": "≥", "max": "≤", "min_change_percent": "change ≥", "max_change_percent": "change ≤"}
_SIDES = {"previous_period": ("Period before", "This period"), "year_before": ("Year before", "This period")}


def sides(method: str | None) -> tuple[str, str]:
    """What a comparison's two figures are called."""
    return _SIDES.get(method or "", ("Baseline", "Future"))


@dataclass(frozen=True)
class Figures:
    """What a row doesn't have is empty."""

    row: AnyRow

    @cached_property
    def _compared(self) -> ComparisonRow | None:
        return self.row if is_compared(self.row) else None

    @cached_property
    def _largest(self) -> float:
        return max(abs(value_of(self.row) or 0), abs((self._compared and self._compared["baseline"]) or 0))

    @cached_property
    def _width(self) -> float | None:
        return self._compared["uncertainty"] if self._compared else None

    def _said(self, value: float | None, unit: str, signed: bool = False, within: float | None = None) -> str:
        return "" if value is None else words.quantity(value, unit, signed, beside=self._largest, within=within)

    @property
    def _difference_unit(self) -> str:
        return "pp" if self.row["unit"] == "%" else self.row["unit"]

    @property
    def value(self) -> str:
        """The interval is the change's, and the value's own only where that is itself a comparison. A net present
        value rests on decades of assumed prices, so its further digits mean nothing."""
        value, is_own = value_of(self.row), self._compared and self._compared["change"] is None
        value = words.roughly(value) if value is not None and self.row["kpi"] == "npv" else value
        return self._said(value, self.row["unit"], within=self._width if is_own else None) or words.NONE

    @property
    def baseline(self) -> str:
        return self._said(self._compared["baseline"], self.row["unit"], within=self._width) if self._compared else ""

    @property
    def change(self) -> str:
        return self._said(self._compared["change"], self._difference_unit, True, self._width) if self._compared else ""

    @property
    def percent(self) -> str:
        """Not of a share, whose change is in percentage points."""
        row = self._compared
        if row is None or row["change_percent"] is None or row["unit"] == "%":
            return ""
        return words.quantity(row["change_percent"], "%", True, within=self._percent_width)

    @property
    def _percent_width(self) -> float | None:
        baseline = self._compared and self._compared["baseline"]
        return 100 * self._width / abs(baseline) if self._width and baseline else None

    @property
    def variation(self) -> str:
        """Only where its source defines it otherwise than as the change."""
        row = self._compared
        if row is None or row["variation"] is None:
            return ""
        is_relative = row["variation_unit"] == "%"
        if is_relative:
            text = words.quantity(row["variation"], "%", True, within=self._percent_width)
        else:
            text = self._said(row["variation"], row["variation_unit"], True, self._width)
        if text in (self.change, self.percent):
            return ""
        kpi = CATALOGUE.get(row["kpi"])
        return text + (" as a reduction" if kpi and kpi.variation.sign < 0 else " relative")

    @property
    def margin(self) -> str:
        """An investment's interval is that of the saving, and says nothing of what was assumed."""
        text, kpi = words.margin(self._width, self.row["unit"], self._largest), CATALOGUE.get(self.row["kpi"])
        return text + " from the saving alone" * bool(text and kpi and kpi.appraises)


def target(row: JudgedRow | ComparisonRow) -> str:
    given, met = row["target"] or {}, row["target_met"]
    codes = {note["code"] for note in row.get("notes", ())}
    verdict = {True: "✓ Target met", False: "✗ Target missed", None: "Target not yet known"}[met]
    if met is None and codes & {"close_call", "part_of_future"}:
        verdict = "Target too close to call" if "close_call" in codes else "Long-term target"
    kpi = CATALOGUE.get(row["kpi"])
    is_rate = "part_of_future" in codes and kpi is not None and not (kpi.additive or kpi.per_year)
    by_value = is_rate or ((met is not None or "close_call" in codes) and "last_year" not in codes)
    by_change = is_compared(row) and row["method"] not in _SIDES
    usable = {key: bound for key, bound in given.items() if (by_change if key.endswith("percent") else by_value)}
    return f"{verdict}: {bounds(given, row['unit'])}" + ("" if is_doubtful(row) else _distance(row, usable))


def bounds(target: dict[str, float], unit: str) -> str:
    units = {key: "%" if key.endswith("percent") else words.unit_label(unit) for key in target}
    said = (f"{_SIGNS[key]}\u00a0{bound:,.10g}\u00a0{units[key]}".strip() for key, bound in target.items())
    return ", ".join(said).replace("-", "−")


def _distance(row: JudgedRow | ComparisonRow, target: dict[str, float]) -> str:
    """To the bound that is missed, or else the nearest."""
    value, percent, rooms = value_of(row), row["change_percent"] if is_compared(row) else None, []
    for key, bound in target.items():
        figure, unit = (percent, "%") if key.endswith("percent") else (value, row["unit"])
        if figure is not None:
            room = figure - bound if key.startswith("min") else bound - figure
            width = row["uncertainty"] if is_compared(row) and row["change"] is None else None
            within = max(width or 0.0, abs(figure) / 10)  # no more digits than the figure has
            said = words.quantity(abs(room), "pp" if unit == "%" else unit, beside=figure, within=within)
            rooms.append((room / (abs(bound) or 1), said))
    if not rooms:
        return ""
    room, said = min(rooms)
    return f"; {said} to spare" if room >= 0 else f"; {said} off"
