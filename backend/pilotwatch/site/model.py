"""The site file as a whole. docs/site-file.md describes each key."""

from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, GetPydanticSchema, model_validator

from pilotwatch import limits
from pilotwatch.site import units
from pilotwatch.site.asset_checks import asset_problems
from pilotwatch.site.assets import Asset, Parameters
from pilotwatch.site.calendar import check_region
from pilotwatch.site.carriers import NOT_FUELS, Carrier
from pilotwatch.site.economics import Economics, Target
from pilotwatch.site.events import Event, Flexibility
from pilotwatch.site.fields import (
    Duration,
    Name,
    Positive,
    Range,
    Section,
    Text,
    Timezone,
    parse_moment,
)
from pilotwatch.site.formula import parse_formula
from pilotwatch.site.logbook import LogEntry
from pilotwatch.site.own_kpis import KpiId, OwnKpi
from pilotwatch.site.periods import Baseline, Future
from pilotwatch.site.series import Series
from pilotwatch.site.weather import Weather, fetched_keys
from pilotwatch.times import MINUTE

SITE_ID = r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$"


def _check_step(text: str) -> str:
    if Duration.parse(text).fixed / MINUTE not in (1, 5, 10, 15, 30, 60):
        raise ValueError("the step must be 1min, 5min, 10min, 15min, 30min or 60min")
    return text


class Location(Section):
    """Where the site lies, which says where the sun stands."""

    latitude: Annotated[float, Field(ge=-90, le=90, description="degrees north; south is negative")]
    longitude: Annotated[float, Field(ge=-180, le=180, description="degrees east; west is negative")]


class Site(Section):
    id: Annotated[str, Field(pattern=SITE_ID)]
    name: Name | None = None
    description: Text | None = None
    timezone: Timezone
    location: Location | None = None
    weather: Weather = Field(default_factory=Weather)
    step: Annotated[str, AfterValidator(_check_step)] = "15min"
    currency: Annotated[str, Field(pattern=r"^[A-Z]{3}$")] | None = None
    holidays: Annotated[str, Field(pattern=r"^[A-Z]{2}(-\w{1,8})?$"), AfterValidator(check_region)] | None = None
    floor_area: Positive | None = None
    public: bool = False
    simulated: bool = False
    baseline: Baseline | None = None
    future: Future | None = None
    assets: dict[Name, Asset] = Field(default_factory=dict, max_length=limits.SERIES_PER_SITE)
    series: dict[Name, Series] = Field(default_factory=dict, max_length=limits.SERIES_PER_SITE)
    carriers: dict[Name, Carrier] = Field(default_factory=dict)
    economics: Economics = Field(default_factory=Economics)
    events: list[Event] = Field(default_factory=list)
    logbook: list[LogEntry] = Field(default_factory=list, max_length=2000)
    flexibility: Flexibility = Field(default_factory=Flexibility)
    kpis: dict[KpiId, OwnKpi] = Field(default_factory=dict, max_length=100)
    targets: dict[Name, Target] = Field(default_factory=dict)
    parameters: Parameters = Field(default_factory=Parameters)

    @model_validator(mode="after")
    def _check_assets(self) -> Self:
        if problems := list(asset_problems(self.assets, self.series)):
            raise ValueError("\n".join(problems[:20]))
        return self

    @property
    def title(self) -> str:
        return self.name or self.id

    @cached_property
    def step_length(self) -> int:
        """In microseconds."""
        return Duration.parse(self.step).fixed

    @cached_property
    def money(self) -> str:
        """The currency: as declared, else that of a price series, else EUR."""
        named = (units.currency_of(series.unit or "") for series in self.series.values() if series.role)
        return self.currency or next((code for code in named if code), "EUR")

    @cached_property
    def _keys(self) -> dict[str, str]:
        aliases = {alias: key for key, series in self.series.items() for alias in series.aliases}
        return aliases | {key: key for key in self.series}

    @cached_property
    def metered_keys(self) -> dict[str, str]:
        """The key for each name of a series that takes readings."""
        return {name: key for name, key in self._keys.items() if not self.series[key].formula}

    def series_name(self, key: str) -> str:
        return (self.series[key].name if key in self.series else None) or key

    def asset_name(self, key: str) -> str:
        return (self.assets[key].name if key in self.assets else None) or key

    def key_for(self, name: str) -> str | None:
        """The series that a column or a gateway's name belongs to."""
        return self._keys.get(name)

    def instant(self, moment: str) -> int:
        return parse_moment(moment, self.timezone)

    def span(self, period: Range) -> tuple[int, int]:
        return self.instant(period.start), self.instant(period.end)

    def in_money(self, unit: str | None) -> str | None:
        """A unit of the grid, with the site's currency named."""
        return unit and unit.replace("currency", self.money)

    def interval_of(self, series: Series) -> Duration:
        return Duration.parse(series.interval or self.step)

    def carrier_of(self, series: Series) -> str:
        """A fuel meter's carrier: its own, else the site's only fuel."""
        fuels = [name for name in self.carriers if name not in NOT_FUELS]
        return series.carrier or (fuels[0] if len(fuels) == 1 else "fuel")

    def inputs_of(self, key: str) -> list[str]:
        """The series with readings that this one comes from: itself, unless it has a formula."""
        found, queue = [], [key]
        for name in queue:
            if name not in self.series:  # in a view of only some series
                continue
            if formula := self.series[name].formula:
                queue += [other for other in parse_formula(formula).inputs if other not in queue]
            else:
                found.append(name)
        return found

    def filler_of(self, key: str) -> str | None:
        """The fetched series that fills this sensor's gaps."""
        what = self.weather.fills(self.series[key])
        return what and fetched_keys(self.series).get(what)

    def to_grid_unit(self, series: Series) -> units.Conversion:
        """From a series' own unit (per hour, for amounts) to the unit that the grid holds."""
        if series.rate_unit is None or series.grid_unit is None:
            return units.Conversion()
        if series.needs_heating_value:
            carrier = self.carriers[self.carrier_of(series)]
            amount = units.conversion(series.rate_unit, f"{carrier.heating_value_per or 'm3'}/h")
            return units.Conversion(amount.factor * (carrier.heating_value or 0.0))
        return units.conversion(series.rate_unit, series.grid_unit)

    def document(self) -> dict[str, Any]:
        """The site file as JSON values, with only the keys that its author wrote."""
        return self.model_dump(mode="json", exclude_unset=True)


# What `Site.document` gave. It is passed on as it is, and OpenAPI describes it as a site file.
SiteDocument = Annotated[dict[str, Any], GetPydanticSchema(None, lambda _, of: of(Site.__pydantic_core_schema__))]
