"""Which of a row's notes are shown at first sight. The figure opens to all of them."""

from collections.abc import Iterable, Sequence

from pilotwatch.kpis.rows import AnyRow, is_compared
from pilotwatch.notes import NoteRow, as_text


def plainly(notes: Iterable[NoteRow]) -> str:
    return as_text(notes).replace("`", "")


def at_first_sight(row: AnyRow) -> list[str]:
    """Why the figure may be wrong, and then what limits it. What a missing baseline lacks does neither."""
    stands_alone = is_compared(row) and row["future"] is not None and row["baseline"] is None and row["change"] is None
    doubts = [note for note in row["notes"] if note["severity"] == "doubt"]
    cautions = [note for note in row["notes"] if note["severity"] == "caution"]
    limits = [note for note in cautions if not (stands_alone and note["side"] == "baseline")]
    return [plainly(notes) for notes in (doubts, limits) if notes]


def about_baseline(row: AnyRow) -> str:
    return plainly({**note, "side": None} for note in row["notes"] if note["side"] == "baseline")


def shared(rows: Sequence[AnyRow]) -> str:
    """What holds for every row, such as a boundary or a default factor."""
    return plainly(note for first in rows[:1] for note in first["notes"] if all(note in row["notes"] for row in rows))
