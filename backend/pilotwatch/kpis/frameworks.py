"""Finding KPIs by the report that defines them, and by their code in it."""

import re
from collections.abc import Iterable

from pilotwatch.kpis import hystore
from pilotwatch.kpis.definition import Kpi

FRAMEWORKS = ("HYSTORE", "HYBUILD", "TRI-HP", "Annex 67", "Annex 54")


def _key(text: str) -> str:
    """Without the case, spaces and punctuation that people vary. A point between digits stays."""
    return re.sub(r"[\s_-]|(?<!\d)\.", "", text.casefold())


def framework_named(text: str) -> str | None:
    return next((name for name in FRAMEWORKS if _key(name) == _key(text)), None)


def frameworks_of(kpi: Kpi) -> list[str]:
    return [name for name in FRAMEWORKS if any(source.startswith(name) for source in kpi.sources)]


def codes_of(kpi: Kpi) -> list[str]:
    """Its sources with each range written out, and its rows of HYSTORE's tables."""
    codes = [f"HYSTORE {line.code}" for line in hystore.LINES if kpi.id in line.kpis]
    for source in kpi.sources:
        if span := re.fullmatch(r"(.*?)(\d+)–(?:\d+\.)?(\d+)", source):
            codes += [f"{span[1]}{number}" for number in range(int(span[2]), int(span[3]) + 1)]
        else:
            codes.append(source)
    return list(dict.fromkeys(codes))


def has_code(kpi: Kpi, code: str) -> bool:
    """With or without the framework's name. EN 2 also finds EN 2.1."""
    wanted = _key(code)
    for full in codes_of(kpi):
        short = next((full.removeprefix(name) for name in FRAMEWORKS if full.startswith(name)), full)
        if any(_key(form) == wanted or _key(form).startswith(f"{wanted}.") for form in (full, short)):
            return bool(wanted)
    return False


def matching(kpis: Iterable[Kpi], text: str) -> list[Kpi]:
    """Those of a framework, or of a code."""
    if framework := framework_named(text):
        return [kpi for kpi in kpis if framework in frameworks_of(kpi)]
    return [kpi for kpi in kpis if has_code(kpi, text)]
