"""What a leader has noted about a date or a range."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import AfterValidator, Field

from pilotwatch.site.fields import Moment, Section, Text, parse_moment
from pilotwatch.times import DAY


def _check_text(text: str) -> str:
    if not text.strip():
        raise ValueError("say what happened")
    return text


class LogEntry(Section):
    start: Moment = Field(alias="from")
    end: Moment | None = Field(None, alias="to")
    text: Annotated[Text, AfterValidator(_check_text)]

    def span(self, timezone: str) -> tuple[int, int]:
        """Without `to`, a date stands for its day."""
        start = parse_moment(self.start, timezone)
        alone = start + (DAY if len(self.start) <= len("2026-01-31") else 1)
        return start, parse_moment(self.end, timezone) if self.end else alone


def between(entries: Iterable[LogEntry], timezone: str, start: int, end: int) -> list[LogEntry]:
    """Oldest first."""
    spans = sorted(((entry.span(timezone), entry) for entry in entries), key=lambda pair: pair[0])
    return [entry for (first, last), entry in spans if first < end and start < last]
