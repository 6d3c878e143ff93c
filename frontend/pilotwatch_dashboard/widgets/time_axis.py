"""A time axis on which the repeated autumn hour has two places.

Plotly's date axes drop UTC offsets. So this one counts milliseconds since 1970, and its ticks are cut in local time.
"""

from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from pilotwatch import times
from pilotwatch.times import DAY, HOUR, MINUTE, SECOND
from pilotwatch_dashboard.widgets import figures

_MOST_TICKS = 7
_CLOCK = (*(count * size for size in (SECOND, MINUTE) for count in (1, 2, 5, 10, 15, 30)), HOUR)
_CALENDAR = (
    *((hours * HOUR, f"{hours}h", "%H:%M") for hours in (2, 4, 6, 12)),
    *((days * DAY, f"{days}D", "%d %b") for days in (1, 2, 7, 14)),
    *((months * 31 * DAY, f"{months}MS", "%b") for months in (1, 2, 3, 6)),
    *((years * 366 * DAY, f"{years}YS", "%Y") for years in (1, 2, 5, 20)),
)


def place(time: str) -> int:
    return round(datetime.fromisoformat(time).timestamp() * 1000)


def moment(time: str) -> str:
    """For hover text: 2024-10-27 02:00:00 +02:00."""
    return f"{time[:10]} {time[11:19]} {time[-6:]}"


def between(start: str, end: str, timezone: str) -> dict[str, Any]:
    first, last = place(start) * 1000, place(end) * 1000
    wanted = (last - first) / _MOST_TICKS
    if step := next((step for step in _CLOCK if step >= wanted), None):
        offset = times.micros(times.to_datetime(first, timezone).utcoffset() or pd.Timedelta(0))
        ticks, form = np.arange(-(-(first + offset) // step) * step - offset, last + 1, step), "%H:%M"
        form += ":%S" * (step < MINUTE)
    else:
        size, frequency, form = next((choice for choice in _CALENDAR if choice[0] >= wanted), _CALENDAR[-1])
        since, until = times.wall_clock(np.array([first, last]), timezone)
        origin = since.normalize().replace(month=1, day=1) if size > 14 * DAY else since.normalize()
        ticks = np.unique(times.from_wall_clock(pd.date_range(origin, until, freq=frequency), timezone))
        ticks = ticks[ticks >= first]
    clock = times.wall_clock(ticks, timezone)
    below = list(clock.strftime("%d %b %Y" if "%H" in form else "" if form == "%Y" else "%Y"))
    labels = [  # the first tick gives way to a new date beside it
        text + (f"<br>{below[at]}" if (below[at] != below[at - 1] if at else len(set(below[:2])) == 1) else "")
        for at, text in enumerate(clock.strftime(form))
    ]
    span = [first // 1000, last // 1000]
    return figures.axis(
        type="linear", range=span, tickvals=(ticks // 1000).tolist(), ticktext=labels, zeroline=False, tickangle=0
    )
