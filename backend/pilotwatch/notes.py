"""What is said about a figure. Code decides by a note's code and severity; only `Note.text` makes its sentence."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Literal, Self

from typing_extensions import TypedDict

from pilotwatch.site.model import Site

Severity = Literal["info", "caution", "doubt"]
Side = Literal["baseline", "future"]
Keys = str | Iterable[str] | None


class NoteRow(TypedDict):
    """`info` says how a figure was made, `caution` what limits it or is lacking, and `doubt` why it may be wrong."""

    code: str
    severity: Severity
    side: Side | None
    text: str
    series: list[str]
    assets: list[str]


class Noted(TypedDict):
    note: str | None
    notes: list[NoteRow]


@dataclass(frozen=True)
class Note:
    severity: Severity
    code: str
    wording: str  # with {series}, {assets} and its figures as fields; users' text never goes into it
    series: tuple[str, ...] = ()
    assets: tuple[str, ...] = ()
    figures: tuple[tuple[str, object], ...] = ()
    side: Side | None = None

    def text(self, site: Site | None) -> str:
        series = ", ".join(map(site.series_name, self.series) if site else self.series)
        assets = ", ".join(map(site.asset_name, self.assets) if site else self.assets)
        return self.wording.format(series=series, assets=assets, **dict(self.figures))

    def row(self, site: Site | None) -> NoteRow:
        text, series, assets = self.text(site), list(self.series), list(self.assets)
        return NoteRow(code=self.code, severity=self.severity, side=self.side, text=text, series=series, assets=assets)


def _note(severity: Severity, code: str, wording: str, series: Keys = (), asset: Keys = (), **figures: object) -> Note:
    return Note(severity, code, wording, _keys(series), _keys(asset), tuple(figures.items()))


def _keys(given: Keys) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given or ())


info, caution, doubt = partial(_note, "info"), partial(_note, "caution"), partial(_note, "doubt")


def noted(notes: Iterable[Note], site: Site | None, earlier: Iterable[NoteRow] = ()) -> Noted:
    """A row's `notes`, and their sentences as one `note`."""
    rows = [*earlier, *(note.row(site) for note in dict.fromkeys(notes))]
    return {"note": as_text(rows) or None, "notes": rows}


def as_text(notes: Iterable[NoteRow]) -> str:
    """What holds for both sides comes first."""
    by_side: dict[Side | None, list[str]] = {None: [], "baseline": [], "future": []}
    for note in notes:
        by_side[note["side"]].append(note["text"])
    return " ".join((f"{side.title()}: " if side else "") + " ".join(said) for side, said in by_side.items() if said)


class MissingInput(Exception):
    """The site doesn't give this. Its notes say what would."""

    def __init__(self, *notes: Note) -> None:
        self.notes = tuple(dict.fromkeys(notes))

    def text(self, site: Site | None) -> str:
        return " ".join(note.text(site) for note in self.notes)

    @classmethod
    def all(cls, reasons: Iterable["MissingInput"]) -> Self:
        return cls(*(note for reason in reasons for note in reason.notes))

    @classmethod
    def role(cls, wanted: str, asset: Keys = None, instead: str = "") -> Self:
        wording = (
            "Needs a series with the role {wanted}" + " on {assets}" * bool(asset) + ", or {instead}" * bool(instead)
        )
        return cls(caution("needs_series", f"{wording}.", asset=asset, wanted=wanted, instead=instead))

    @classmethod
    def setting(cls, wanted: str, asset: Keys = None) -> Self:
        """`wanted` names keys of the site file, as they are to be typed."""
        return cls(caution("needs_setting", "Needs {wanted}.", asset=asset, wanted=wanted))

    @classmethod
    def asset(cls, wanted: str) -> Self:
        return cls(caution("needs_asset", "Needs {wanted}.", wanted=wanted))


class Absent(MissingInput):
    """The site has no such thing at all, so as a part of a sum it is zero."""
