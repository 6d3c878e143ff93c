"""What Home Assistant's InfluxDB integration means by a line: which series, and in which unit.

Its tags are an entity's `domain` and `entity_id`. The field `value` is the state, and every other field an attribute.
"""

from collections.abc import Collection
from dataclasses import dataclass, field

from pilotwatch.formats.line_syntax import Entity
from pilotwatch.formats.unit_text import as_unit
from pilotwatch.site.fields import check_name
from pilotwatch.site.model import Site

UNIT_FIELD = "unit_of_measurement_str"  # sent where the measurement is set to be something other than the unit

_NUMBERS = ("sensor", "number", "input_number", "counter")  # the state of any other domain is on or off
_SWITCHES = ("binary_sensor", "switch", "input_boolean", "light", "fan", "valve", "cover", "climate")
_CLIMATE = ("current_temperature", "temperature", "current_humidity", "humidity")
_DEFAULT_MEASUREMENTS = ("state", "units")


@dataclass
class Entities:
    """Names the series of one body. `sensor.x` and `switch.x` can't both be `x`, so the short name has an owner."""

    site: Site
    stored: Collection[str] = ()  # the names of the site's series, unassigned ones too
    owners: dict[str, str] = field(default_factory=dict)  # short name -> domain; added to as lines are read

    def series(self, entity: Entity, key: str, stated_unit: str | None) -> tuple[str, str | None] | None:
        """The name and the unit of a field. None for an attribute that nobody asked for."""
        if key == "value":
            unit = _unit(entity, stated_unit)
            return self._name(entity.domain, entity.name, unit), unit
        short = f"{entity.name}.{key}"
        is_measured = key in _CLIMATE and entity.domain not in _NUMBERS
        if is_measured or self._is_known(short) or self._is_known(f"{entity.domain}.{short}"):
            return self._name(entity.domain, short, None), None
        return None

    def _is_known(self, name: str) -> bool:
        return name in self.stored or self.site.key_for(name) is not None

    def _name(self, domain: str, short: str, unit: str | None) -> str:
        if self._owns(domain, short, unit):
            self.owners[check_name(short)] = check_name(domain)
            return short
        return f"{domain}.{short}"

    def _owns(self, domain: str, short: str, unit: str | None) -> bool:
        key, owner = self.site.key_for(short), self.owners.get(short)
        if named := self.site.key_for(f"{domain}.{short}"):
            return named == key
        series = self.site.series[key] if key else None
        if series and any(f"{other}.{short}" in series.aliases for other in (*_NUMBERS, *_SWITCHES)):
            return False  # the site file says which entity is meant
        if series and series.is_amount and domain not in _NUMBERS:
            return False
        if owner is None:
            return f"{domain}.{short}" not in self.stored and (domain == "sensor" or self._is_known(short))
        # A switch that happened to report first must not keep a meter's series from it.
        return owner == domain or bool(owner not in _NUMBERS and unit and series and series.unit)


def _unit(entity: Entity, stated: str | None) -> str | None:
    """The measurement is the unit, unless it is what stands in for none. One that we don't know is a unit too."""
    text = stated or entity.measurement
    if unit := as_unit(text[:40], letters=True):
        return unit
    stands_in = text in _DEFAULT_MEASUREMENTS or text.partition(".")[0].partition("__")[0] == entity.domain
    return None if not stated and (stands_in or entity.domain not in _NUMBERS) else text
