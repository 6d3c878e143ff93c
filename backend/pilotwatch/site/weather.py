"""Weather by location: the series that Open-Meteo gives a site, and how they stand to the site's own sensors."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from pilotwatch.errors import InvalidInput
from pilotwatch.site.fields import Section
from pilotwatch.site.series import Fetched, Series

CREDIT = "Weather data by Open-Meteo.com"
SOURCE_LINK, LICENCE_LINK = "https://open-meteo.com/", "https://creativecommons.org/licenses/by/4.0/"
LINKS = f"Source: {SOURCE_LINK} Licence: {LICENCE_LINK}"

ROLE_OF: dict[Fetched, str] = {
    "temperature": "outdoor_temperature",
    "humidity": "outdoor_humidity",
    "irradiance": "irradiance",
}
# Temperature and humidity are those of an instant. Radiation is the mean of the hour before its time.
FORM_OF: dict[Fetched, dict[str, Any]] = {
    "temperature": {"kind": "sample", "unit": "degC", "interval": "1h"},
    "humidity": {"kind": "sample", "unit": "%", "interval": "1h"},
    "irradiance": {"kind": "mean", "unit": "W/m2", "interval": "1h", "stamp": "end", "sleeps": False},
}


class Weather(Section):
    fetch: bool = Field(False, description="Fetch hourly weather for the location from Open-Meteo")
    fill_gaps: bool = Field(False, description="Fill the gaps of the site's own sensors with it, as estimated")

    def fills(self, series: Series) -> Fetched | None:
        """What stands in for this series in its gaps. An array's irradiance is not the horizontal one."""
        if not self.fill_gaps or series.formula or (series.role == "irradiance" and series.asset):
            return None
        return next((what for what in ROLE_OF if _is_sensor(series, what)), None)


def _is_sensor(series: Series, what: Fetched) -> bool:
    return series.role == ROLE_OF[what] and not (series.open_meteo or series.scenario)


def sensors_of(every: Mapping[str, Series], what: Fetched) -> list[str]:
    return [key for key, series in every.items() if _is_sensor(series, what)]


def fetched_keys(every: Mapping[str, Series]) -> dict[Fetched, str]:
    return {series.open_meteo: key for key, series in every.items() if series.open_meteo}


def arranged(weather: Weather, every: Mapping[str, Series]) -> dict[str, dict[str, Any]]:
    """The fetched series, as the site file is to hold them. Each has its role only where the site has no sensor."""
    keys, entries = fetched_keys(every), {}
    taken = {name for key, series in every.items() for name in (key, *series.aliases)}
    for key, series in every.items():
        if series.open_meteo and keys[series.open_meteo] != key:
            raise InvalidInput(f"series.{key}: {keys[series.open_meteo]!r} is Open-Meteo's {series.open_meteo} already")
    for what, form in FORM_OF.items():
        if what in keys:
            key, entry = keys[what], every[keys[what]].model_dump(mode="json", exclude_unset=True)
        elif weather.fetch:
            key, entry = f"open_meteo_{what}", {"name": f"{what.capitalize()} (Open-Meteo)", "open_meteo": what}
            if key in taken:
                raise InvalidInput(f"weather: the name {key!r} is needed for Open-Meteo's {what}; rename that series")
        else:
            continue
        for name, value in (form | {"formula": None, "scenario": None, "asset": None}).items():
            if entry.get(name, value) != value:
                wanted = f"no {name}" if value is None else f"{name}: {str(value).replace('False', 'false')}"
                raise InvalidInput(f"series.{key}: Open-Meteo's {what} has {wanted}")
        entries[key] = entry | form | {"role": ROLE_OF[what]}
        if sensors_of(every, what):
            del entries[key]["role"]
    return entries
