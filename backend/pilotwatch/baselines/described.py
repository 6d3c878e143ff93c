"""What a comparison says of its weather models."""

from collections import defaultdict
from dataclasses import replace

from typing_extensions import TypedDict

from pilotwatch.baselines.model import ModelRow
from pilotwatch.baselines.pairing import Pair
from pilotwatch.notes import Note, NoteRow, noted
from pilotwatch.site.model import Site


class Described(TypedDict):
    """`warnings` are the sentences of `notes`."""

    models: list[ModelRow]
    warnings: list[str]
    notes: list[NoteRow]


def described(site: Site, frames: Pair | None) -> Described:
    adjustment = frames.adjustment if frames else None
    models = [part.model for part in adjustment.parts] if adjustment else []
    notes = [*(frames.notes + frames.problem if frames else ()), *(adjustment.problems if adjustment else ())]
    concerned: dict[Note, list[str]] = defaultdict(list)  # the models that share a warning are named together
    for model in models:
        for warning in model.warnings:
            concerned[replace(warning, series=())] += model.keys
    notes += [
        replace(note, wording="{series}: " + note.wording, series=tuple(keys)) for note, keys in concerned.items()
    ]
    rows = noted(notes, site)["notes"]
    return {"models": [one.describe() for one in models], "warnings": [row["text"] for row in rows], "notes": rows}
