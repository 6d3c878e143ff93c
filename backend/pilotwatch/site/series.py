"""One series of the site file."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from pilotwatch import limits
from pilotwatch.site import units
from pilotwatch.site.fields import (
    DurationOrNever,
    DurationText,
    Moment,
    Name,
    NotNegative,
    Number,
    Positive,
    Range,
    Section,
    Text,
    suggestion,
)
from pilotwatch.site.modes import Modes
from pilotwatch.site.roles import CARBON, CHARGE, HUMIDITY, POWER, PRICE, REVENUE, ROLES, SIGNAL, WATER, Quantity

Kind = Literal["counter", "interval", "mean", "sample", "state"]
Use = Literal["heating", "cooling", "dhw"]
Fetched = Literal["temperature", "humidity", "irradiance"]
Restarts = Literal["daily", "monthly", "any_time", "never"]

# Heat that a meter may see flowing back: in defrosting, from a reversible unit, or to a cold collector.
_REVERSIBLE = ("thermal_out", "thermal_in", "to_storage", "space_heating", "space_cooling", "hot_water", "solar_heat")


def _check_role(role: str) -> str:
    if role not in ROLES:
        raise ValueError(f"unknown role {role[:60]!r}; {suggestion(role[:60], ROLES)}")
    return role


class Exclusion(Range):
    reason: Text


class Series(Section):
    name: Name | None = None
    role: Annotated[str, AfterValidator(_check_role)] | None = None
    asset: Name | None = None
    use: Use | None = None
    carrier: Name | None = None
    kind: Kind | None = None
    unit: Annotated[Name, Field(max_length=limits.UNIT_LENGTH)] | None = None
    interval: DurationText | None = None
    stamp: Literal["start", "end"] = "start"
    max_gap: DurationText | None = None
    silent_after: DurationOrNever | None = None
    aliases: list[Name] = Field(default_factory=list)
    active_from: Moment | None = None
    active_until: Moment | None = None
    min: Number | None = None
    max: Number | None = None
    scale: Number = 1.0
    rollover: Positive | None = None
    # These four are inferred from the readings, unless they are set.
    resolution: NotNegative | None = None
    restarts: Restarts | None = None
    sleeps: bool | None = None
    runs_back: bool | None = None
    modes: Modes | None = None
    confirmed: bool = False  # its set-up is right, though the readings seem to contradict it
    exclude: list[Exclusion] = Field(default_factory=list)
    formula: Annotated[Text, Field(min_length=1)] | None = None
    scenario: Literal["baseline"] | None = None  # simulated values, which never count as measured
    open_meteo: Fetched | None = None  # what it holds of the weather by location

    @property
    def quantity(self) -> Quantity:
        return ROLES[self.role].quantity if self.role else SIGNAL

    @property
    def is_amount(self) -> bool:
        """Whether a reading is an amount, such as kWh, and not a rate or a level."""
        return self.kind in ("counter", "interval")

    @property
    def is_gridded(self) -> bool:
        return self.kind is not None or self.formula is not None

    @property
    def is_forecast(self) -> bool:
        """Whether it may be known ahead of time, and so says nothing about how far the measurements run."""
        return bool(self.scenario or self.open_meteo) or (self.role is not None and ROLES[self.role].forecast)

    @property
    def is_meter(self) -> bool:
        """Whether it measures energy or water."""
        return self.quantity in (POWER, WATER) and not self.is_forecast

    @property
    def can_drive(self) -> bool:
        """Whether it can be one of `baseline.drivers`. The weather is in the models already."""
        return self.is_gridded and self.role not in ("outdoor_temperature", "irradiance")

    @property
    def is_zero_when_inactive(self) -> bool:
        """A flow is zero outside its active period. A temperature or a price is just absent."""
        if self.role:
            return self.quantity.adds
        return not self.open_meteo and not (
            self.unit and units.is_known(self.unit) and units.compatible(self.unit, "K")
        )

    @property
    def is_signed(self) -> bool:
        return self.role is not None and ROLES[self.role].signed

    @property
    def may_run_back(self) -> bool:
        """Whether a negative flow can be real, and is then taken off. A signed flow has its own rules."""
        return not self.is_signed and (self.role in _REVERSIBLE if self.runs_back is None else self.runs_back)

    @property
    def rate_unit(self) -> str | None:
        """The unit of its readings or, for amounts, of those per hour. A formula with a role needs none."""
        if self.formula and self.quantity.unit:
            return self.unit if self.unit and units.compatible(self.unit, self.quantity.unit) else None
        return f"{self.unit}/h" if self.unit and self.is_amount else self.unit

    @property
    def needs_heating_value(self) -> bool:
        """Whether it is a fuel metered by volume or mass."""
        if self.formula or not (self.role and ROLES[self.role].takes_carrier and self.rate_unit):
            return False
        return any(units.compatible(self.rate_unit, flow) for flow in ("m3/h", "kg/h"))

    @property
    def grid_unit(self) -> str | None:
        return self.quantity.unit or self.rate_unit

    def without_role(self) -> Self:
        """The same steps as a plain signal, which no flow of the site takes up."""
        cleared = dict.fromkeys(("role", "asset", "use", "carrier", "formula"))
        return self.model_copy(update=cleared | {"kind": "mean", "unit": self.grid_unit})

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise ValueError("min must be less than max")
        if self.scale == 0:
            raise ValueError("scale can't be 0")
        if self.rollover and self.kind != "counter":
            raise ValueError("rollover is for kind: counter")
        self._check_habits()
        if self.formula and self.aliases:
            raise ValueError("a series with a formula takes no readings, so it can't have aliases")
        if self.scenario and not self.role:
            raise ValueError("a series with a scenario needs a role: the flow that it stands for in the baseline")
        if self.scenario and self.quantity in (PRICE, CARBON):
            raise ValueError("a price or factor takes no scenario: the baseline is priced as the future is")
        if self.modes and self.role != "mode":
            raise ValueError("modes is for the role mode")
        if self.role == "mode" and (self.kind not in (None, "state", "sample") or self.scenario):
            raise ValueError("a mode is measured, and can't be averaged or added: use kind state or sample")
        if self.role:
            self._check_role_keys(self.role)
            self._check_unit(self.role)
        return self

    def _check_habits(self) -> None:
        if self.formula and (self.resolution or self.restarts or self.sleeps):
            raise ValueError("set resolution, restarts and sleeps on the meters that the formula takes in")
        if self.resolution and not self.is_amount:
            raise ValueError("resolution is for kind: counter or interval")
        if self.restarts not in (None, "never") and (self.kind != "counter" or self.rollover or self.is_signed):
            raise ValueError("restarts is for kind: counter, without rollover and not for grid_net")
        if self.sleeps and (self.kind == "state" or not self.is_zero_when_inactive) and self.role != "irradiance":
            raise ValueError("sleeps is for a flow that is sent at intervals, not for a state or a level")

    def _check_role_keys(self, name: str) -> None:
        role = ROLES[name]
        if not self.is_gridded:
            raise ValueError("a series with a role needs a kind: counter, interval, mean, sample or state")
        if role.scope == "asset" and self.asset is None:
            raise ValueError(f"the role {name} belongs to an asset: add `asset`")
        if self.use and not role.takes_use:
            raise ValueError(f"the role {name} takes no `use`")
        if self.carrier and not role.takes_carrier:
            raise ValueError(f"the role {name} takes no `carrier`")

    def _check_unit(self, role: str) -> None:
        quantity = self.quantity
        if self.is_amount and not quantity.accumulates:
            raise ValueError(f"{role} is not an amount: use kind mean, sample or state, not {self.kind}")
        if self.formula and self.unit:
            units.parse(self.unit)
        if quantity.unit is None or self.formula:
            return
        if self.unit is None or self.rate_unit is None:
            if quantity in (PRICE, HUMIDITY, CHARGE) or (quantity == REVENUE and self.is_amount):
                return
            raise ValueError(f"the role {role} needs a unit of {quantity.name}")
        units.parse(self.unit)
        if self.needs_heating_value or units.compatible(self.rate_unit, quantity.unit):
            return
        if self.is_amount and units.compatible(self.unit, quantity.unit):
            example = "an amount such as kWh" if quantity == POWER else "an amount"
            raise ValueError(f"kind {self.kind} needs {example}, and {self.unit} is a rate: use kind mean or sample")
        if quantity.accumulates and not self.is_amount and units.compatible(f"{self.unit}/h", quantity.unit):
            raise ValueError(
                f"kind {self.kind} needs a rate such as {quantity.unit}, and {self.unit} is an amount: "
                "use kind interval or counter"
            )
        raise ValueError(f"the role {role} needs a unit of {quantity.name}, not {self.unit}")
