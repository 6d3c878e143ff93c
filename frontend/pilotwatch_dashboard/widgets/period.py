"""The one period that governs a site's pages, and what it is set against. Both stand in the address."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, cast, get_args

from pilotwatch import times
from pilotwatch.errors import InvalidInput
from pilotwatch.kpis.periods import By, on_step
from pilotwatch.rows import Span, span_of
from pilotwatch.services.context import Context
from pilotwatch.services.readers import figures
from pilotwatch.services.readers.figures import Against
from pilotwatch.site.model import Site
from pilotwatch.times import DAY, HOUR
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import parts, words

KEYS = ("period", "from", "to", "against")
OLD_KEYS = ("first", "last", "view")

_SHORT = 35 * DAY  # up to this, a period that is still running follows each reading
_BY_DAY, _BY_MONTH = 93 * DAY, 5 * 366 * DAY
_A_DAY = timedelta(days=1)


def month(day: date, later: int = 0) -> date:
    year, place = divmod(12 * day.year + day.month - 1 + later, 12)
    return date(year, place + 1, 1)


def around(day: date, by: str) -> tuple[date, date]:
    """The calendar year, month, week or day that it lies in."""
    monday = day - day.weekday() * _A_DAY
    whole = {
        "year": (date(day.year, 1, 1), date(day.year + 1, 1, 1)),
        "month": (month(day), month(day, 1)),
        "week": (monday, monday + 7 * _A_DAY),
    }
    return whole.get(by, (day, day + _A_DAY))


def presets(site: Site) -> dict[str, tuple[str, object, object]]:
    """Each with its name, start and end."""
    today = times.to_datetime(times.now(), site.timezone).date()
    found: dict[str, tuple[str, object, object]] = {
        "today": ("Today", *around(today, "day")),
        "yesterday": ("Yesterday", *around(today - _A_DAY, "day")),
        "7-days": ("Last 7 days", today - 6 * _A_DAY, today + _A_DAY),
        "30-days": ("Last 30 days", today - 29 * _A_DAY, today + _A_DAY),
        "this-month": ("This month", *around(today, "month")),
        "last-month": ("Last month", *around(month(today, -1), "month")),
        "12-months": ("Last 12 months", month(today, -11), month(today, 1)),
        "this-year": ("This year", *around(today, "year")),
        "last-year": ("Last year", *around(month(today, -12), "year")),
    }
    found |= {"baseline": ("Baseline period", *site.baseline.dates)} if site.baseline and site.baseline.dates else {}
    found |= {"future": ("Future period", site.future.start, site.future.end)} if site.future else {}
    return found | {"all": ("All readings", None, None)}


@dataclass(frozen=True)
class Period:
    site: Site
    query: dict[str, str]  # as the address has it
    preset: str | None
    start: str | None
    end: str | None
    against: Against
    data: tuple[int, int] | None  # the span of the site's readings

    @property
    def is_usual(self) -> bool:
        """The whole future, or all readings."""
        return self.preset in ("future", "all")

    @property
    def is_running(self) -> bool:
        return self.end is None or self.site.instant(self.end) > times.now()

    @property
    def instants(self) -> tuple[int, int]:
        """As it was asked for. An end that is open is that of the data."""
        first, last = self.data or (0, 0)
        first = self.site.instant(self.start) if self.start else first
        return first, max(self.site.instant(self.end) if self.end else last, first + 1)

    @property
    def span(self) -> Span:
        return span_of(*self.instants, self.site.timezone)

    @property
    def length(self) -> int:
        return self.instants[1] - self.instants[0]

    @property
    def has_data(self) -> bool:
        return self.data is not None and self.instants[0] < self.data[1] and self.data[0] < self.instants[1]

    @property
    def is_live(self) -> bool:
        return self.length <= _SHORT and self.instants[1] > times.now() - 2 * DAY

    @property
    def context(self) -> Context:
        """A long period is shown as the site last settled: computing it for each reading would never end."""
        return context() if self.is_live else context().settled

    @property
    def by(self) -> By:
        return "day" if self.length <= _BY_DAY else "month" if self.length <= _BY_MONTH else "year"

    @property
    def is_a_day(self) -> bool:
        return self.length <= DAY + HOUR

    @property
    def asked(self) -> dict[str, Any]:
        """As a service's arguments, widened to whole steps."""
        site, (first, last) = self.site, self.instants
        start = self.start and (times.utc(first - first % site.step_length) if first % site.step_length else self.start)
        return {
            "start": start,
            "end": self.end and (times.utc(on_step(site, last)) if last % site.step_length else self.end),
        }

    @property
    def window(self) -> dict[str, Any]:
        """The same, up to the end of the data while it runs: the days still to come are no gap."""
        is_cut = self.is_running and self.has_data and self.data and self.data[1] < self.instants[1]
        return self.asked | {"end": None} if is_cut else self.asked

    @property
    def earlier(self) -> Any:
        return None if self.against in ("baseline", "none") else self.against

    @property
    def compared(self) -> dict[str, Any]:
        """As the arguments of `figures`."""
        return (self.asked if self.earlier else self.window) | {"against": self.against}

    def csv(self, route: str, window: Mapping[str, Any] | None = None, **query: object) -> str:
        """The address of a service's table, with the same arguments."""
        given = self.window if window is None else window
        named = {{"start": "from", "end": "to"}.get(name, name): value for name, value in given.items()}
        return parts.csv_address(self.site.id, route, **named, **query)

    def link(self, tab: str = "", **query: object) -> str:
        return parts.address(f"/sites/{self.site.id}{tab}", **self.query | query)

    @property
    def name(self) -> str:
        start, end = self.span["from"], self.span["to"]
        if not (self.data or (self.start and self.end)):
            return ""
        if self.start and self.end and not start[11:19] == end[11:19] == "00:00:00" and self.length < 7 * DAY:
            return words.between(start, end)
        days = date.fromisoformat(start[:10]), date.fromisoformat(end[:10])
        forms = {"year": "%Y", "month": "%B %Y", "day": f"%a {words.day(start)}"}
        whole = (days[0].strftime(form) for by, form in forms.items() if around(days[0], by) == days and self.end)
        return next(whole, words.period(self.span))


def between(start: object, end: object, **more: object) -> dict[str, object]:
    """As an address names a range. What is empty is taken out of the address."""
    return {"period": "", "from": start, "to": end, **more}


def period_of(site: Site, given: Mapping[str, str]) -> Period:
    """By default the future, once it has readings. A period within it is set against the baseline."""
    query, known = _renewed(given), presets(site)
    data = figures.span(context(), caller(), site.id)
    future = site.future and (site.instant(site.future.start), site.future.end and site.instant(site.future.end))
    preset, start, end = query.get("period"), query.get("from"), query.get("to")
    if start or end:
        preset = None
        if start and end and site.instant(start) >= site.instant(end):
            raise InvalidInput("the period must end after it starts")
    else:
        preset = preset if preset in known else "future" if future and data and future[0] < data[1] else "all"
        start, end = (None if edge is None else str(edge) for edge in known[preset or "all"][1:])
    first = site.instant(start) if start else 0
    is_in_future = site.baseline and future and future[0] <= first < (future[1] or first + 1)
    usual = "baseline" if is_in_future else "none"
    against = query.get("against") if query.get("against") in get_args(Against) else usual
    return Period(site, query, preset, start, end, cast("Against", against), data)


def _renewed(given: Mapping[str, str]) -> dict[str, str]:
    """Addresses of 0.1.0 named a report's first and last day, and a view."""
    old = {"period": "all"} if given.get("view") == "measured" else {}
    try:
        old |= {"from": given["first"][:10]} if given.get("first") else {}
        old |= {"to": str(date.fromisoformat(given["last"][:10]) + _A_DAY)} if given.get("last") else {}
    except (ValueError, OverflowError):
        raise InvalidInput(f"{given['last'][:40]!r} is not a date") from None
    return old | {key: str(given[key]) for key in KEYS if given.get(key)}


def closer(start: str, by: str) -> dict[str, object]:
    """The calendar period of a bar, as an address names it."""
    return between(*around(date.fromisoformat(start[:10]), by), by="")
