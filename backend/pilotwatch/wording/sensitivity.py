"""What the savings page and the report say about how the net present value moves with its assumptions."""

from collections.abc import Sequence

from pilotwatch.charts.sensitivity import Varied
from pilotwatch.wording import words

TITLE = "If the assumptions are off"
HEAD = ("Assumption", "Lower to higher", "Net present value", "Simple payback", "Discounted payback")

_NAMES = {
    "none": "As stated",
    "saving": "Energy cost saved, within its 90 % interval",
    "prices": "All energy prices",
    "investment": "Investment",
    "lifetime": "Lifetime",
    "discount_rate": "Discount rate",
}


def finding(cases: Sequence[Varied]) -> str:
    values, unit = [case["npv"] or 0.0 for case in cases], cases[0]["unit"]
    low, high = (words.quantity(_npv(value, cases), unit) for value in (min(values), max(values)))
    turns = " Whether it pays depends on the assumptions." if min(values) < 0 < max(values) else ""
    return f"With one assumption changed at a time, the net present value lies between {low} and {high}.{turns}"


def lines(cases: Sequence[Varied]) -> list[list[str]]:
    """One for each assumption, with the figures of its lower and its higher case."""
    found = []
    for ends in (cases[:1], *zip(cases[1::2], cases[2::2], strict=True)):
        first = ends[0]
        name = f"Price of {first['carrier'].replace('_', ' ')}" if first["carrier"] else _NAMES[first["assumption"]]
        settings = [_setting(one) for one in ends]
        values = [words.number(_npv(one["npv"] or 0.0, cases)) for one in ends]
        found.append(
            [
                name,
                _span(settings, first["setting_unit"]) if first["setting"] is not None else words.NONE,
                _span(values, first["unit"]),
                _years([one["simple_payback"] for one in ends]),
                _years([one["discounted_payback"] for one in ends]),
            ]
        )
    return found


def _npv(value: float, cases: Sequence[Varied]) -> float:
    return words.roughly(value, (cases[0]["npv"] or 0.0) / 10)


def _setting(case: Varied) -> str:
    value = case["setting"] or 0.0
    return f"{words.roughly(value) if case['assumption'] == 'saving' else value:,.10g}".replace("-", "−")


def _years(paybacks: Sequence[float | None]) -> str:
    return " to ".join(dict.fromkeys("never" if one is None else f"{one:.1f}\u00a0years" for one in paybacks))


def _span(texts: Sequence[str], unit: str) -> str:
    return f"{' to '.join(dict.fromkeys(texts))}\u00a0{unit}"
