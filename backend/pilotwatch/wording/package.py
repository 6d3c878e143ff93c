"""A data package's README and licence file."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

from pilotwatch.formats.package.contents import DESCRIPTOR, LICENCE, SITE_FILE, Maker
from pilotwatch.formats.package.licences import Licence
from pilotwatch.grid import credits
from pilotwatch.kpis.rows import AnyRow, is_compared, part_of, value_of
from pilotwatch.rows import OpenSpan, Span
from pilotwatch.site import weather
from pilotwatch.site.model import Site
from pilotwatch.site.periods import Method
from pilotwatch.wording import words

Totals = Sequence[AnyRow]

_TABLES = (
    f"The tables are UTF-8, with commas and decimal points, and `{DESCRIPTOR}` describes each column. An empty cell "
    "is a gap, never a zero. Text that a spreadsheet would run as a formula has a `'` in front. Read a figure's "
    "`status` and `note` before you cite it: one that is `doubtful` may be wrong."
)
_IMPORT = (
    "To get the same figures in another Pilotwatch, choose this zip on its **New site** page, or run "
    "`pilotwatch site unpack FILE`."
)
_NO_READINGS = "The raw readings were left out, so Pilotwatch can't import this package. Its figures are in the tables."
_NO_LOCATION = (
    "The site's location and description were left out, and so were the readings of series that the site file doesn't "
    "name. The steps and the figures here were computed without the location."
)


def _plain(text: str) -> str:
    """Users' text, which Markdown then shows as it is."""
    return re.sub(r"[\\`*_\[\]<>|#&~!$]", r"\\\g<0>", " ".join(text.split()))


def _table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (head, ["---"] * len(head), *rows))


def licence_text(site: Site, licence: Licence) -> str:
    text = "No licence is granted for this data, and all rights are reserved. Ask its owner before you use it.\n"
    if licence.address:
        text = f"This data is licensed under {licence.title}. Its terms are at {licence.address}\n"
    if credit := credits.of_site(site):
        resting = ", ".join(map(_plain, credit["series"]))
        text += f"\n{credit['text']} These series rest on it: {resting}. {weather.LINKS}\n"
    return text


def summary(site: Site, span: Span | OpenSpan) -> str:
    period = words.period(span) or "with no readings"
    return f"{'Simulated' if site.simulated else 'Measured'} energy data of one site, {period}."


def readme(
    site: Site,
    maker: Maker,
    made_at: datetime,
    files: Sequence[dict[str, Any]],
    span: Span | OpenSpan,
    method: Method | None,
    remarks: Sequence[str],
    licence: Licence,
) -> str:
    made = (
        f"**{summary(site, span)}** Its time zone is {_plain(site.timezone)}. Made on {words.day(made_at)} by "
        f"Pilotwatch {maker.release}, from version {maker.site_version} of the site file."
    )
    texts = [f"# {_plain(site.title)}", _plain(site.description or ""), made, "## Files"]
    texts += [_table(["File", "Holds"], ((f"`{one['path']}`", one["description"]) for one in files)), _TABLES]
    texts += ["## Method", words.STEPS.format(step=site.step), words.METHODS[method] if method else ""]
    texts += [f"Prices, factors and periods are in `{SITE_FILE}`.", "## Using it again"]
    texts += [_NO_READINGS if "readings" in maker.left_out else _IMPORT, *remarks]
    texts += ["## Licence", f"See `{LICENCE}`. {licence_text(site, licence)}"]
    return "\n\n".join(filter(None, texts)) + "\n"


def without_location(site: Site, here: Totals, with_it: Totals | None) -> Iterator[str]:
    """The sun's position tells a sleeping meter's night from a gap, and checks clocks, so figures can differ."""
    if with_it is None:  # the site has no location
        yield _NO_LOCATION
        return
    own, other = ({(is_compared(row), row["kpi"], part_of(row)): row for row in rows} for rows in (here, with_it))
    lines = []
    for key in own | other:
        if _standing(own.get(key)) != _standing(other.get(key)):
            compared, kpi, part = key
            name = words.kpi_name(site, kpi, part) + ", compared" * compared
            lines.append((_plain(name), _shown(own.get(key)), _shown(other.get(key))))
    if not lines:
        yield f"{_NO_LOCATION} Every KPI's total is the same with it."
        return
    yield f"{_NO_LOCATION} With it, the site itself gives other totals for these KPIs, at times only in later digits:"
    yield _table(["KPI", "Here", "With the location"], lines)


def _standing(row: AnyRow | None) -> object:
    return row and [row.get(name) for name in ("value", "baseline", "future", "coverage", "status")]


def _shown(row: AnyRow | None) -> str:
    if row is None:
        return words.NONE
    before = f" against {words.quantity(row['baseline'], row['unit'])}" if is_compared(row) else ""
    value = words.quantity(value_of(row), row["unit"])
    return _plain(f"{value}{before}, coverage {words.coverage(row['coverage'])}, ") + f" `{row['status']}`"
