"""Which series a column, or a name in a long table, belongs to."""

import re
from collections import defaultdict
from dataclasses import dataclass

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import quoted
from pilotwatch.formats.tables.words import folded
from pilotwatch.formats.unit_text import split_unit
from pilotwatch.site import units
from pilotwatch.site.model import Site


@dataclass(frozen=True)
class Candidate:
    """Something in the file that could be a series."""

    column: int
    label: str  # for messages
    names: tuple[str, ...]  # all that it goes by
    unit: str | None = None
    row_name: str | None = None  # in a long table, the name in its rows
    position: int | None = None  # in a wide table, its number from 1


class Matcher:
    def __init__(self, site: Site, mapped: dict[str, str]) -> None:
        self._site, self._mapped = site, mapped
        self._loose: dict[str, set[str]] = defaultdict(set)
        for key, series in site.series.items():
            for name in (key, *series.aliases):
                self._loose[folded(name)].add(key)
        self._dotted = [*map(folded, mapped.values()), *(name for name in self._loose if "." in name)]

    def is_key(self, name: str) -> bool:
        return name in self._site.series

    def knows(self, name: str) -> bool:
        """Whether a name in a long table is a series', or is asked for, by itself or as NAME.COLUMN."""
        loose = folded(name)
        return bool(name) and (
            loose in self._loose or any(one == loose or one.startswith(f"{loose}.") for one in self._dotted)
        )

    def match(self, candidates: list[Candidate]) -> list[tuple[Candidate, str]]:
        """By `map`, then by exact name, then apart from case, spacing and unit. Each step takes what is left."""
        pairs = [(found, key) for key, name in self._mapped.items() for found in self._named(name, key, candidates)]
        for is_exact in (True, False):
            taken, used = {key for _, key in pairs} | self._mapped.keys(), {candidate for candidate, _ in pairs}
            by_key: dict[str, list[Candidate]] = defaultdict(list)
            for candidate in candidates:
                key = None if candidate in used else self._exact(candidate) if is_exact else self._alike(candidate)
                if key is not None and key not in taken:
                    by_key[key].append(candidate)
            for key, found in by_key.items():
                pairs += [(candidate, key) for candidate in (found if is_exact else self._only(found, key))]
        return pairs

    def _exact(self, candidate: Candidate) -> str | None:
        return next((key for name in candidate.names if (key := self._site.key_for(name))), None)

    def _alike(self, candidate: Candidate) -> str | None:
        if self._exact(candidate):
            return None
        keys = next((self._loose[name] for name in _loose_names(candidate) if name in self._loose), set())
        return next(iter(keys)) if len(keys) == 1 else None

    def _named(self, name: str, key: str, candidates: list[Candidate]) -> list[Candidate]:
        exact = [candidate for candidate in candidates if name in candidate.names]
        wanted = folded(name)
        alike = [candidate for candidate in candidates if wanted in _loose_names(candidate)]
        position = re.fullmatch(r"(?:column )?([0-9]{1,4})", wanted)
        placed = [candidate for candidate in candidates if position and candidate.position == int(position[1])]
        return exact or self._only(alike, key) or placed

    def _only(self, found: list[Candidate], key: str) -> list[Candidate]:
        """Of "PV (kW)" and "PV (kWh)", the one that the series can take."""
        if len({candidate.label for candidate in found}) <= 1 or all(candidate.row_name for candidate in found):
            return found
        fitting = [candidate for candidate in found if fits(candidate.unit, self._site.series[key].unit)]
        if len({candidate.label for candidate in fitting}) != 1:
            labels = " and ".join(quoted(candidate.label) for candidate in found[:3])
            raise InvalidInput(f"{labels} all look like the series {key}; choose with `map={key}=COLUMN`")
        return fitting


def _loose_names(candidate: Candidate) -> list[str]:
    names = [*candidate.names, *(split_unit(name)[0] for name in candidate.names)]
    return [folded(name) for name in names if name]


def fits(unit: str | None, series_unit: str | None) -> bool:
    if unit is None or series_unit is None:
        return True
    return units.is_known(unit) and units.is_known(series_unit) and units.compatible(unit, series_unit)
