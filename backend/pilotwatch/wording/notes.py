"""Which of a row's notes are shown at first sight. The figure opens to all of them."""

from collections.abc import Iterable, Sequence

from pilotwatch.kpis.rows import AnyRow, is_compared
from pilotwatch.notes import NoteRow, as_text


def plainly(notes: Iterable[NoteRow]) -> str:
    return as_text(notes).replace("`", "")


def serious(notes: Sequence[NoteRow]) -> list[str]:
    """Why a figure may be wrong, and then what limits it."""
    found = ([note for note in notes if note["severity"] == severity] for severity in ("doubt", "caution"))
    return [plainly(said) for said in found if said]


def at_first_sight(row: AnyRow) -> list[str]:
    """What a missing baseline lacks doesn't limit a future that stands alone."""
    is_alone = is_compared(row) and row["future"] is not None and row["baseline"] is None
    if is_alone and row["status"] in ("missing_input", "undefined"):
        return serious([note for note in row["notes"] if note["side"] != "baseline" or note["severity"] == "doubt"])
    return serious(row["notes"])


def about_baseline(row: AnyRow) -> str:
    return plainly({**note, "side": None} for note in row["notes"] if note["side"] == "baseline")


def shared(rows: Sequence[AnyRow]) -> tuple[str, str]:
    """What holds for every row: its doubts, and the rest, such as a boundary or a default factor."""
    common = [note for first in rows[:1] for note in first["notes"] if all(note in row["notes"] for row in rows)]
    doubts = [note for note in common if note["severity"] == "doubt"]
    return plainly(doubts), plainly(note for note in common if note not in doubts)
