"""Energy carriers: their prices, primary energy and emission factors per kWh, and their other charges."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from pilotwatch.site.fields import Moment, Name, NotNegative, Number, Positive, Section

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
ClockTime = Annotated[str, Field(pattern=r"^(([01]?\d|2[0-3]):[0-5]\d|24:00)$")]


class Hours(Section):
    """Local hours. They may run past midnight."""

    start: ClockTime = Field("00:00", alias="from")
    end: ClockTime = Field("24:00", alias="to")
    days: list[Weekday] | None = None
    months: list[Annotated[int, Field(ge=1, le=12)]] | None = None


class TariffPeriod(Hours):
    value: Number


class TimeOfUse(Section):
    default: Number
    periods: list[TariffPeriod]


class FromSeries(Section):
    series: Name


def _form(value: Any) -> str:
    if isinstance(value, list):
        return "(dated)"
    if isinstance(value, FromSeries) or (isinstance(value, dict) and "series" in value):
        return "(series)"
    return "(time of use)" if isinstance(value, dict | TimeOfUse) else "(number)"


class Dated(Section):
    """A value that holds until the next one's date."""

    start: Moment = Field(alias="from")
    value: Annotated[
        Annotated[Number, Tag("(number)")] | Annotated[TimeOfUse, Tag("(time of use)")], Discriminator(_form)
    ]


Factor = Annotated[
    Annotated[Number, Tag("(number)")]
    | Annotated[list[Dated], Field(min_length=1), Tag("(dated)")]
    | Annotated[TimeOfUse, Tag("(time of use)")]
    | Annotated[FromSeries, Tag("(series)")],
    Discriminator(_form),
]


class DatedCharge(Section):
    """A charge that holds until the next one's date."""

    start: Moment = Field(alias="from")
    value: NotNegative


Charge = Annotated[
    Annotated[NotNegative, Tag("(number)")] | Annotated[list[DatedCharge], Field(min_length=1), Tag("(dated)")],
    Discriminator(lambda value: "(dated)" if isinstance(value, list) else "(number)"),
]

FactorName = Literal[
    "pe_nonrenewable",
    "pe_renewable",
    "co2",
    "price",
    "export_price",
    "export_pe_nonrenewable",
    "export_pe_renewable",
    "renewable_share",
    "ghg",
    "nox",
    "so2",
    "pm25",
    "standing_charge",
    "demand_charge",
]
NOT_FUELS = ("electricity", "district_heat", "district_cooling")


class Carrier(Section):
    pe_nonrenewable: Factor | None = None
    pe_renewable: Factor | None = None
    co2: Factor | None = None
    price: Factor | None = None
    export_price: Factor | None = None
    standing_charge: Charge | None = None  # a year
    demand_charge: Charge | None = None  # per kW of each local month's highest step
    export_pe_nonrenewable: Factor | None = None  # default: as delivered
    export_pe_renewable: Factor | None = None
    renewable_share: Factor | None = None  # %
    ghg: Factor | None = None  # kg of CO₂ equivalent; the pollutants are in kg too
    nox: Factor | None = None
    so2: Factor | None = None
    pm25: Factor | None = None
    heating_value_basis: Literal["lower", "higher"] = "lower"  # what the fuel's kWh are counted on
    higher_to_lower: Annotated[float, Field(ge=1, le=2)] | None = None  # the ratio of its two heating values
    heating_value: Positive | None = None  # kWh in one `heating_value_per`
    heating_value_per: Literal["m3", "l", "kg", "t"] | None = None
