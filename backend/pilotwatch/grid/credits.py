"""What is said of a series that rests on fetched weather."""

from collections.abc import Iterable

from pilotwatch.notes import Note, NoteRow, info
from pilotwatch.site.model import Site
from pilotwatch.site.weather import CREDIT, fetched_keys

_FROM = f"not measured on site. {CREDIT} (CC BY 4.0)."
_WORDING = {
    "fetched_weather": "{series} is " + _FROM,
    "filled_weather": "Gaps in {series} are filled as estimated, at its own level, with values " + _FROM,
}


def notes_of(site: Site, key: str) -> tuple[Note, ...]:
    """For a virtual meter, those of its inputs."""
    notes = []
    for source in site.inputs_of(key):
        if site.series[source].open_meteo:
            notes.append(info("fetched_weather", _WORDING["fetched_weather"], source))
        elif site.filler_of(source):
            notes.append(info("filled_weather", _WORDING["filled_weather"], source))
    return tuple(notes)


def of_site(site: Site) -> NoteRow | None:
    """For all that the site gives out. Its `series` are those that rest on fetched weather."""
    if not fetched_keys(site.series):
        return None
    resting = [key for key in site.series if notes_of(site, key)]
    return info("weather_credit", f"{CREDIT} (CC BY 4.0), not measured on site.", resting).row(site)


def among(notes: Iterable[Note]) -> tuple[Note, ...]:
    return tuple(note for note in notes if note.code in _WORDING)
