"""The building blocks of the site file: names, moments, durations, and a model that refuses unknown keys."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from pilotwatch import limits
from pilotwatch.errors import InvalidInput
from pilotwatch.times import DAY, HOUR, MINUTE, SECOND, Instants, from_wall_clock, to_instant, wall_clock


def suggestion(word: str, valid: Iterable[str]) -> str:
    """The end of a message about a word that isn't among the valid ones."""
    names = list(valid)
    if nearest := difflib.get_close_matches(word, names, n=1, cutoff=0.5):
        return f"did you mean {nearest[0]!r}?"
    if not names:
        return "there are none"
    return f"valid are {', '.join(names[:20])}{', …' if len(names) > 20 else ''}"


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, serialize_by_alias=True
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            valid = [field.alias or name for name, field in cls.model_fields.items()]
            for key in data:
                if key not in valid:
                    raise ValueError(f"unknown key {str(key)[:60]!r}; {suggestion(str(key), valid)}")
        return data


def check_name(name: str) -> str:
    if not name.strip():
        raise InvalidInput("a name can't be empty")
    if len(name) > limits.NAME_LENGTH:
        raise InvalidInput(f"the name {name[:30]!r}… is longer than {limits.NAME_LENGTH} characters")
    if re.search(r"[\x00-\x1f\x7f\ud800-\udfff]", name):
        raise InvalidInput(f"the name {name!r} holds a control character")
    return name


def _check_text(text: str) -> str:
    if re.search(r"[\x00\ud800-\udfff]", text):
        raise InvalidInput("the text holds a character that can't be stored")
    return text


@cache
def _timezones() -> frozenset[str]:
    return frozenset(available_timezones() - {"localtime"})


def check_timezone(name: str) -> str:
    if name not in _timezones():
        raise InvalidInput(f"unknown time zone {name[:60]!r}; {suggestion(name[:60], sorted(_timezones()))}")
    return name


def parse_moment(text: str, timezone: str) -> int:
    """The instant of a local date or an ISO time."""
    try:
        same_day, is_day_s_end = re.subn(r"(?<=[T ])24:00(:00)?(?![:.\d])", "00:00", text)
        moment = datetime.fromisoformat(same_day) + timedelta(days=is_day_s_end)
    except (ValueError, OverflowError):
        raise InvalidInput(
            f"{text[:40]!r} is not a date or a time; write it as 2026-01-31 or 2026-01-31T13:00"
        ) from None
    if not 1970 <= moment.year <= limits.LATEST_TIME.year:
        raise InvalidInput(f"{text!r} is not between 1970 and {limits.LATEST_TIME.year}")
    return to_instant(moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(timezone)))


def _check_moment(value: Any) -> str:
    text = value.isoformat() if isinstance(value, date) else str(value)
    parse_moment(text, "UTC")
    return text


@dataclass(frozen=True)
class Duration:
    """A fixed length, or a number of local days or months."""

    fixed: int = 0
    days: int = 0
    months: int = 0

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(r"([1-9]\d{0,5}) ?(s|min|h|d|w|month)s?", text.strip())
        if match is None:
            raise InvalidInput(f"{text[:40]!r} is not a duration; examples are 10s, 15min, 1h, 1d, 1month")
        count, unit = int(match[1]), match[2]
        if unit == "month":
            duration = cls(months=count)
        elif unit in ("d", "w"):
            duration = cls(days=count * (7 if unit == "w" else 1))
        else:
            duration = cls(fixed=count * {"s": SECOND, "min": MINUTE, "h": HOUR}[unit])
        if duration.longest > (limits.LONGEST_BRIDGE.days + 1) * DAY:
            raise InvalidInput(f"{text!r} is longer than {limits.LONGEST_BRIDGE.days} days")
        return duration

    @property
    def longest(self) -> int:
        """The most it can last, in microseconds."""
        return self.fixed or (self.days + 31 * self.months) * DAY + HOUR

    def after(self, instants: Instants, timezone: str, count: int = 1) -> Instants:
        """The instants `count` of these durations later, or earlier if it is negative."""
        if self.fixed:
            return instants + count * self.fixed
        import pandas as pd  # slow to import

        shift = pd.DateOffset(days=count * self.days, months=count * self.months)
        return from_wall_clock(wall_clock(instants, timezone) + shift, timezone)


def _check_duration(text: str) -> str:
    Duration.parse(text)
    return text


def _check_duration_or_never(text: str) -> str:
    return text if text == "never" else _check_duration(text)


def _check_percent(value: float) -> float:
    if value <= 1.2:
        raise ValueError("an efficiency is in %: write 90, not 0.9")
    return value


Name = Annotated[str, AfterValidator(check_name)]
Text = Annotated[str, Field(max_length=2000), AfterValidator(_check_text)]
Timezone = Annotated[str, AfterValidator(check_timezone)]
Moment = Annotated[str, BeforeValidator(_check_moment)]
DurationText = Annotated[str, AfterValidator(_check_duration)]
DurationOrNever = Annotated[str, AfterValidator(_check_duration_or_never)]
Number = Annotated[float, Field(ge=-limits.LARGEST_VALUE, le=limits.LARGEST_VALUE)]
Positive = Annotated[float, Field(gt=0, le=limits.LARGEST_VALUE)]
Efficiency = Annotated[float, Field(le=120), AfterValidator(_check_percent)]
NotNegative = Annotated[float, Field(ge=0, le=limits.LARGEST_VALUE)]


class Range(Section):
    """From one moment up to, and not including, another."""

    start: Moment = Field(alias="from")
    end: Moment = Field(alias="to")
