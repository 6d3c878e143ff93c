"""Flexibility events."""

from typing import Literal

from pilotwatch.site.fields import (
    DurationText,
    Name,
    Range,
    Section,
)


class Event(Range):
    direction: Literal["down", "up"] = "down"
    recovery: DurationText | None = None
    name: Name | None = None


class Flexibility(Section):
    """Settings of the flexibility analysis."""
