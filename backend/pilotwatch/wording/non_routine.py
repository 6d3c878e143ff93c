"""Non-routine events in words, for the savings page and the report."""

from pilotwatch.baselines.non_routine import NonRoutine
from pilotwatch.wording import words


def title(row: NonRoutine) -> str:
    if row["status"] != "found":
        return row["status"].capitalize()
    return "Shutdown" if row["kind"] == "shutdown" else "Shift of level"


def dates(row: NonRoutine) -> str:
    return words.period(row) or f"from {words.day(row['from'] or '')} on"


def size(row: NonRoutine) -> str:
    unit = row["unit"] or ""
    total, daily = (words.quantity(value, unit, signed=True) for value in (row["amount"], row["per_day"]))
    if row["status"] == "excluded":
        return "Left out of the comparison."
    if row["status"] == "adjusted":
        return f"{daily} a day on the baseline" + ("." if row["amount"] is None else f", {total} in all.")
    remarks = " It had not ended when the period's readings did." * row["lasting"]
    remarks += " Another year has the like, so it may be routine." * row["recurs"]
    share = words.quantity(row["percent"], "%", signed=True)
    return f"{share} against the rest of the {row['side']}: {total}, or {daily} a day.{remarks}"
