"""What a check finds, and the readings that it goes by."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from pilotwatch.grid.days import MEASURED, NO_DAYS, Grid
from pilotwatch.notes import Note, doubt
from pilotwatch.site.model import Site
from pilotwatch.times import DAY

_RECENT_DAYS = 400

_WORDING = {
    "register_as_amounts": "{series} only rises, as a meter's register does, and is added up as if each reading were "
    "new energy. Its `kind` is probably counter.",
    "amounts_as_register": "{series} is declared as a counter, and its readings rise and fall like amounts. "
    "Its `kind` is probably interval.",
    "exports_at_night": "{series} exports at night, when the site generates nothing. Its sign is probably wrong, since "
    "import is positive: turn it with `scale`.",
    "negative_flow": "{series} is negative nearly all the time. Its sign is probably wrong: turn it with `scale`.",
    "sun_at_night": "{series} runs at night. Its times are probably about {size:.0f} h off: check AM and PM, and the "
    "time zone of the site and of the file or gateway, then send the readings again.",
    "off_the_sun": "{series} runs about {size:.0f} h {way} than the sun at the site's `location`. Check that, the "
    "series' `stamp`, and the time zone of the site and of the file or gateway.",
    "wrong_unit": "{series} is about 1,000 times too {way} for {against}. Its unit is probably wrong, as when W are "
    "declared as kW: change `unit`, or `scale` if the readings state their unit.",
}


class Contradiction(NamedTuple):
    """It holds for the whole series, as its set-up does."""

    series: str
    code: str
    key: Literal["kind", "scale", "unit"] | None = None  # the one change that would probably mend it
    value: str | float | None = None
    size: float = 0.0
    way: str = ""
    against: str = ""

    def note(self) -> Note:
        return doubt(self.code, _WORDING[self.code], self.series, size=self.size, way=self.way, against=self.against)


@dataclass(frozen=True)
class Evidence:
    """Each series' newest days. They don't depend on the window that is asked for, and so neither does a finding."""

    site: Site
    grid: Grid
    _steps: dict[tuple[str, bool], "pd.Series[float]"] = field(default_factory=dict)

    def steps(self, key: str, only_measured: bool = False) -> "pd.Series[float]":
        """By their start."""
        if (key, only_measured) not in self._steps:
            days = self.grid.get(key, NO_DAYS).rows(slice(-_RECENT_DAYS, None))
            kept = days.quality == MEASURED if only_measured else days.quality > 0
            starts = days.starts(self.site.step_length)[kept] if len(days) else np.empty(0, np.int64)
            self._steps[key, only_measured] = pd.Series(days.values[kept], starts)
        return self._steps[key, only_measured]

    def sum(self, keys: list[str]) -> "pd.Series[float]":
        """Of those that have the step."""
        parts = [self.steps(key) for key in keys] or [pd.Series(dtype=float)]
        return parts[0] if len(parts) == 1 else pd.concat(parts, axis=1, sort=True).sum(axis=1)

    def days(self, steps: "pd.Series[float] | pd.DataFrame") -> float:
        """How much time they cover."""
        return len(steps) * self.site.step_length / DAY

    def with_role(self, *roles: str, asset: str | None = None) -> list[str]:
        """On this asset, or else anywhere."""
        every = self.site.series.items()
        return [key for key, one in every if one.role in roles and asset in (None, one.asset) and not one.scenario]

    def of_type(self, kind: str) -> list[str]:
        return [name for name, asset in self.site.assets.items() if asset.type == kind]

    def on_type(self, kind: str, role: str) -> list[str]:
        return [key for asset in self.of_type(kind) for key in self.with_role(role, asset=asset)]

    @property
    def pv(self) -> list[str]:
        return self.with_role("pv_generation") + self.on_type("pv", "electricity_out")

    @property
    def has_battery(self) -> bool:
        return bool(self.of_type("battery") or self.with_role("battery_charge", "battery_discharge"))
