"""Logbook entries in words, for the pages and the report."""

from pilotwatch.rows import span_of
from pilotwatch.site.logbook import LogEntry
from pilotwatch.wording import words


def when(entry: LogEntry, timezone: str) -> str:
    span = span_of(*entry.span(timezone), timezone)
    if entry.end is None:
        return words.moment(span["from"]).removesuffix(", 00:00")
    return (
        words.period(span)
        if span["from"][11:16] == span["to"][11:16] == "00:00"
        else words.between(span["from"], span["to"])
    )
