"""A finding as people read it, on a page or in an e-mail."""

from pilotwatch.findings.evidence import Code, Finding
from pilotwatch.wording import words

_LIMITS: tuple[Code, ...] = ("backup_heater", "short_cycling", "heating_and_cooling")


def expected_name(finding: Finding) -> str:
    return "Target" if finding["code"] == "target_off_track" else "Limit" if finding["code"] in _LIMITS else "Expected"


def figures(finding: Finding) -> str:
    measured, expected = finding["measured"], finding["expected"]
    said = [words.quantity(value, finding["unit"], beside=expected) for value in (measured, expected)]
    text = f"{finding['quantity']}: {said[0]}; {expected_name(finding).lower()}: {said[1]}."
    if finding["energy"] is None:
        return text
    costs = [(finding["energy"], "kWh"), (finding["cost"], finding["currency"])]
    cost = " or ".join(words.quantity(words.roughly(value), unit) for value, unit in costs if value is not None)
    return f"{text} In {finding['days']:,} days that cost about {cost}."


def when(finding: Finding) -> str:
    if finding["code"] == "target_off_track":
        return f"As of {words.day(finding['to'])}"
    return f"Since {words.day(finding['from'])}" if finding["state"] == "open" else words.period(finding)
